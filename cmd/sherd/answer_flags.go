package main

import (
	"github.com/spf13/pflag"

	"github.com/sherd/sherd/internal/model"
)

// answerFlags holds the flags that the commands with ranked answers share.
type answerFlags struct {
	model     model.Choice
	languages []string
	asJSON    bool
}

// add declares the flags of a command that answers as the given route does.
func (a *answerFlags) add(flags *pflag.FlagSet, route string) {
	flags.StringSliceVar(&a.languages, "lang", nil, "prefer labels in these `LANGUAGES`, such as de,en")
	flags.BoolVar(&a.asJSON, "json", false, "print what the route /NAME/"+route+" answers")
	modelFlag(flags, &a.model.Folder)
}
