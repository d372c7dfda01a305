package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addCompletions tells the shell what a command's arguments and flags take. It
// reads that from the help, so that the two cannot drift apart. Cobra supplies
// "sherd completion SHELL", and the names of commands and flags.
func addCompletions(command *cobra.Command) {
	command.ValidArgsFunction = argumentCompletion(command.Use)
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.NoOptDefVal == "" {
			// This fails only if the command has a completion of its own, which then stays.
			_ = command.RegisterFlagCompletionFunc(flag.Name, flagCompletion(flag))
		}
	})
}

// argumentCompletion offers files where a usage line, such as "facts SOURCE ITEM",
// has an argument that may be one.
func argumentCompletion(usage string) cobra.CompletionFunc {
	arguments := strings.Fields(usage)[1:]
	return func(_ *cobra.Command, given []string, _ string) ([]string, cobra.ShellCompDirective) {
		for i, argument := range arguments {
			if i == len(given) || strings.Contains(argument, "...") {
				if slices.Contains([]string{"SOURCE", "INPUT", "FILE", "CONFIG"}, strings.Trim(argument, "[].")) {
					return nil, cobra.ShellCompDirectiveDefault
				}
				break
			}
		}
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
}

// choiceList finds the list in help such as "write FORMAT: nt, nq or ttl (default: nq)".
var choiceList = regexp.MustCompile(`: ([a-z-]+(?:(?:, | or )[a-z-]+)+)(?:$| \()`)

func flagCompletion(flag *pflag.Flag) cobra.CompletionFunc {
	placeholder, help := pflag.UnquoteUsage(flag)
	if strings.HasSuffix(placeholder, "FILE") {
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	}
	if placeholder == "DIR" {
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	}
	if list := choiceList.FindStringSubmatch(help); list != nil {
		choices := strings.Split(strings.ReplaceAll(list[1], " or ", ", "), ", ")
		return cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
	}
	return cobra.NoFileCompletions
}
