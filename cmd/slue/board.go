package main

import (
	"fmt"
	"log/slog"
	"strings"

	"slue/internal/ground/atomicfile"
	"slue/internal/ground/typed"
	"slue/internal/object/board"
)

type boardCommand struct {
	Out   string `required:"" placeholder:"NAME" help:"Write NAME.pdf and NAME.yaml."`
	Paper string `default:"a4" help:"Any of ${papers}. The markers must show round the object."`
}

func (*boardCommand) Help() string {
	return `Examples:

  slue board --out board
  slue board --paper letter --out board`
}

func (c *boardCommand) Validate() error {
	c.Paper = strings.ToLower(c.Paper)
	return typed.OneOf("--paper", c.Paper, board.Papers()...)
}

func (c *boardCommand) name() string {
	return strings.TrimSuffix(strings.TrimSuffix(c.Out, ".pdf"), ".yaml")
}

func (c *boardCommand) Run() error {
	pdf, description, err := board.Sheet(c.Paper)
	if err != nil {
		return err
	}
	name := c.name()
	err = atomicfile.Write(
		atomicfile.Content{Path: name + ".yaml", Kind: atomicfile.Board(description), Data: description},
		atomicfile.Content{Path: name + ".pdf", Kind: atomicfile.Sheet, Data: pdf},
	)
	if err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %[1]s.pdf and %[1]s.yaml; print at 100%%, and if the ruler is not 100 mm long, put its length in %[1]s.yaml", name))
	return nil
}
