// Package cardfile reads a card file for Go programs. It lives beside the command
// because a card file's keys are the command's flags, and are read by the same code.
package cardfile

import (
	"strings"

	"github.com/lcsim/lcsim/cmd/internal/settings"
	"github.com/lcsim/lcsim/optimizer"
	"github.com/lcsim/lcsim/schemes"
)

// Use reads a card file, and hands a function one problem for each of its tasks,
// ready for optimizer.OptimizeCard or EvaluateCard. Any capture that the file names stays open until the
// function returns. Each override is written as for --set: "netflow.pp=1/1000".
func Use(path string, overrides []string, use func(tasks []optimizer.Problem) error) error {
	return UseWith(nil, path, overrides, use)
}

// UseWith is Use for a file that may name schemes of your own.
func UseWith(own []*schemes.Scheme, path string, overrides []string, use func(tasks []optimizer.Problem) error) error {
	loader, values := settings.NewLoader(), settings.Values{"card": path}
	defer loader.Close()
	if err := loader.Add(own...); err != nil {
		return err
	}
	if len(overrides) > 0 {
		values["set"] = strings.Join(overrides, settings.SettingsSeparator)
	}
	setup, err := loader.Build(values)
	if err != nil {
		return err
	}
	return use(setup.Problems())
}
