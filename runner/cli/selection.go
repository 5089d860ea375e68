package cli

import (
	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/kernels/problem"
)

// selectionFlags adds the flags that choose instances from results.
func selectionFlags(command *cobra.Command, s *source.Selection) {
	flags := command.Flags()
	flags.StringArrayVar(&s.Problems, "problem", nil, "take only the problem with this `name`, or a pattern such as 'dixmaan*'; may be repeated")
	flags.StringSliceVar(&s.Sets, "set", nil, "take only the problems of these `sets` of the catalogue")
	flags.StringSliceVar(&s.Sizes, "n", nil, "take only these `sizes`, such as 10,100 or 1000..")
	flags.StringArrayVar(&s.Parameters, "parameter", nil, "take only the instances with this `name=value`; may be repeated")
	completeFlag(command, "set", problem.Sets()...)
}
