package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/usage"
)

const accessVariable = "OPTSWEEP_ACCESS"

// asClient makes command a client of a server: it gets --access, and run gets the connection.
func asClient(command *cobra.Command, run func(c *client.Client, args []string) error) {
	accessFile := command.Flags().String("access", "", "the client.access file that 'coordinator serve' wrote (default $"+accessVariable+")")
	cobra.CheckErr(command.MarkFlagFilename("access", "access"))
	if *accessFile = os.Getenv(accessVariable); *accessFile == "" {
		cobra.CheckErr(command.MarkFlagRequired("access"))
		cobra.CheckErr(command.Flags().SetAnnotation("access", usage.IfMissing, []string{
			"Without a server, use 'coordinator run SWEEP', and 'coordinator report FOLDER' on its results.",
		}))
	}
	command.RunE = func(_ *cobra.Command, args []string) error {
		c, err := client.Dial(*accessFile)
		if err != nil {
			return badInput(err)
		}
		defer c.Close()
		return explainAnswer(run(c, args), *accessFile)
	}
}

// sourceServer returns the access file of the server that a command is to read results from, or "". The environment's
// counts only if the command line names no source, so that setting it never changes a command on a folder.
func sourceServer(accessFile string, sources []string) string {
	if accessFile != "" || len(sources) > 0 {
		return accessFile
	}
	return os.Getenv(accessVariable)
}

// sourceAccessFlag adds --access to a command that can also read results from files.
func sourceAccessFlag(command *cobra.Command, accessFile *string) {
	command.Flags().StringVar(accessFile, "access", "",
		"read from the server that this client.access `file` leads to (default $"+accessVariable+", if there is no SOURCE)")
	command.Annotations = map[string]string{
		usage.IfMissing: "Give a run's folder or a file of results. For a server, give --access FILE or set " + accessVariable + ".",
	}
}

// explainAnswer turns a gRPC error into a message and an exit status. It leaves other errors as they are.
func explainAnswer(err error, accessFile string) error {
	answer, fromServer := status.FromError(err)
	switch code := answer.Code(); {
	case err == nil || !fromServer:
		return err
	case code == codes.NotFound, code == codes.InvalidArgument, code == codes.FailedPrecondition,
		code == codes.Unauthenticated, code == codes.PermissionDenied:
		return badInput(errors.New(answer.Message()))
	case code == codes.Unavailable:
		return fmt.Errorf("cannot reach the server of %s; is 'coordinator serve' running? (%s)", accessFile, answer.Message())
	}
	return errors.New(answer.Message())
}

// chooseSweep returns the sweep that args names, or else the latest.
func chooseSweep(command *cobra.Command, c *client.Client, args []string) (*pb.SweepInfo, error) {
	if len(args) > 0 {
		return c.Sweep(command.Context(), args[0])
	}
	sweeps, err := c.Sweeps(command.Context())
	if err != nil {
		return nil, err
	}
	if len(sweeps) == 0 {
		return nil, badInput(errors.New("no sweep has been submitted"))
	}
	return sweeps[len(sweeps)-1], nil
}
