package cli

import (
	"errors"

	"github.com/lcsim/lcsim/cmd/internal/page"
	"github.com/lcsim/lcsim/cmd/internal/report"
	"github.com/lcsim/lcsim/cmd/internal/sweep"
)

// planFront reads --pareto.
func (s *sweepRun) planFront() (err error) {
	if s.text("pareto") == "" {
		return nil
	}
	if s.on("resume") {
		return errors.New("--resume carries on a file of all rows, and --pareto writes only some; finish the sweep, then give its file as --scenarios")
	}
	s.front, err = sweep.NewFront(s.text("pareto"))
	if err != nil {
		return s.flagError("pareto", err)
	}
	return nil
}

// aims lists the fields of --pareto.
func (s *sweepRun) aims() []string {
	if s.front == nil {
		return nil
	}
	return s.front.Aims
}

// writeFront writes the rows that are left after the last, and says what became of the others.
func (s *sweepRun) writeFront() error {
	s.say(s.front.Summary())
	s.failed = len(s.front.Best) == 0
	for _, member := range s.front.Best {
		if err := s.write(member.Result); err != nil {
			return err
		}
	}
	return nil
}

func (s *sweepRun) reportPage() (page.Page, error) {
	if s.front != nil {
		return report.Front(s.front, s.extras, s.page.Schemes), nil
	}
	return s.page.Page(), nil
}
