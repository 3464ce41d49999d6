package settings

import (
	"github.com/lcsim/lcsim/hwmodel"
	"github.com/lcsim/lcsim/internal/memorycost"
	"github.com/lcsim/lcsim/memory"
)

var costFlags = group(CostGroup,
	Flag{Name: "node", Kind: Node, Default: memorycost.DefaultNode.String(), Help: "the chip's process, which sets the area of its SRAM", Choices: nodeNames(),
		set: func(b *builder, text string) (err error) {
			b.Card.Node, err = hwmodel.ParseNode(text)
			if err != nil {
				return err
			}
			return memorycost.CheckNode(b.Card.Node)
		}},
	Flag{Name: "max-area", Kind: Area, Help: "the most area that the card's memories may take of the chip (20mm2)",
		set: parsed(positive(hwmodel.ParseArea), func(b *builder) *hwmodel.Area { return &b.Card.MaxArea })},
	Flag{Name: "max-power", Kind: Power, Help: "the most power that they may take under the costliest stress (5W)",
		set: parsed(positive(hwmodel.ParsePower), func(b *builder) *hwmodel.Power { return &b.Card.MaxPower })},
)

// costKeys read the keys by which a memory of a card file gives its own costs. They are
// not flags of the command line.
var costKeys = []Flag{
	{Name: "area", Kind: Area, set: figure(hwmodel.ParseArea, func(c *memory.Costs) *hwmodel.Figure[hwmodel.Area] { return &c.Area })},
	{Name: "read-energy", Kind: Energy, set: figure(hwmodel.ParseEnergy, func(c *memory.Costs) *hwmodel.Figure[hwmodel.Energy] { return &c.ReadEnergy })},
	{Name: "write-energy", Kind: Energy, set: figure(hwmodel.ParseEnergy, func(c *memory.Costs) *hwmodel.Figure[hwmodel.Energy] { return &c.WriteEnergy })},
	{Name: "idle-power", Kind: Power, set: figure(hwmodel.ParsePower, func(c *memory.Costs) *hwmodel.Figure[hwmodel.Power] { return &c.IdlePower })},
}

func figure[T hwmodel.Area | hwmodel.Power | hwmodel.Energy](parse func(string) (T, error), field func(*memory.Costs) *hwmodel.Figure[T]) setter {
	return func(b *builder, text string) error {
		value, err := parse(text)
		*field(&b.costs) = hwmodel.Known(value)
		return err
	}
}

func nodeNames() (names []string) {
	for _, node := range memorycost.Nodes() {
		names = append(names, node.String())
	}
	return names
}
