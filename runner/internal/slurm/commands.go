package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Job names a job or an array. Cluster is empty unless sbatch was asked to choose one.
type Job struct{ ID, Cluster string }

// CancelCommand returns what a user types to end the job.
func (j Job) CancelCommand() string {
	return strings.Join(slices.Concat([]string{"scancel"}, clusterOption(j.Cluster), []string{j.ID}), " ")
}

func clusterOption(cluster string) []string {
	if cluster == "" {
		return nil
	}
	return []string{"-M", cluster}
}

// Submit hands the script to sbatch, whose messages go to stderr.
func (r Request) Submit(ctx context.Context, stderr io.Writer) (Job, error) {
	// The options are given again because SBATCH_PARTITION and the like override a script, but not arguments.
	output, err := call(ctx, strings.NewReader(r.Script()), stderr, "sbatch", append([]string{"--parsable"}, r.options()...))
	if err != nil {
		return Job{}, err
	}
	// The answer is ID or ID;CLUSTER, and comes after whatever a site's wrapper prints.
	output = strings.TrimSpace(output)
	id, cluster, _ := strings.Cut(output[strings.LastIndexByte(output, '\n')+1:], ";")
	if id == "" || strings.Trim(id, "0123456789") != "" {
		return Job{}, fmt.Errorf("sbatch printed no job id, but %.200q", output)
	}
	return Job{id, cluster}, nil
}

// commands is the real Slurm.
type commands struct {
	request Request
	stderr  io.Writer
}

func (c commands) submit(ctx context.Context) (Job, error) { return c.request.Submit(ctx, c.stderr) }

// states asks for all the user's jobs, since squeue fails on an id that Slurm has forgotten.
func (c commands) states(ctx context.Context, jobs []Job) (map[Job]string, error) {
	states := map[Job]string{}
	for cluster := range byCluster(jobs) {
		options := append(clusterOption(cluster), "--noheader", "--all", "--states=all", "--format=%i %T", fmt.Sprint("--user=", os.Getuid()))
		output, err := call(ctx, nil, c.stderr, "squeue", options)
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(output) {
			id, state, _ := strings.Cut(strings.TrimSpace(line), " ")
			states[Job{id, cluster}] = state
		}
	}
	return states, nil
}

func (c commands) cancelPending(ctx context.Context, jobs []Job) (err error) {
	for cluster, ids := range byCluster(jobs) {
		_, failure := call(ctx, nil, c.stderr, "scancel", slices.Concat(clusterOption(cluster), []string{"--quiet", "--state=PENDING"}, ids))
		err = errors.Join(err, failure)
	}
	return err
}

func byCluster(jobs []Job) map[string][]string {
	ids := map[string][]string{}
	for _, job := range jobs {
		ids[job.Cluster] = append(ids[job.Cluster], job.ID)
	}
	return ids
}

// misleading starts the variables that are kept from Slurm's commands. The first three describe the job in which
// this process runs, and sbatch would pass them on to the workers. The others filter what is listed or cancelled.
var misleading = []string{"SLURM_CPUS_PER_TASK=", "SLURM_TRES_PER_TASK=", "SLURM_MEM_PER_", "SQUEUE_", "SCANCEL_"}

func call(ctx context.Context, stdin io.Reader, stderr io.Writer, program string, args []string) (string, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Stdin, command.Stderr = stdin, stderr
	command.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc(misleading, func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
	})
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on the PATH; run this on a login node, or print the script with --dry-run", program)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w", program, err)
	}
	return string(output), nil
}
