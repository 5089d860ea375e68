// Package slurm starts workers as Slurm jobs. One job is one long-lived worker, so the number of tasks never
// meets the limits of the queue.
package slurm

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// MaxJobs is the most that Slurm's default MaxArraySize lets one array hold.
	MaxJobs = 1000
	// warning has Slurm signal the worker 30 to 60 seconds before its allocation ends. Slurm knows that moment
	// and we do not: the limit may be the partition's, or be changed while the job runs. It is not the signal
	// of scancel, so that a worker can tell a task that outlasted it from one that was merely interrupted.
	warning = "--signal=B:USR1@30"
)

// Request describes equal workers.
type Request struct {
	// Jobs is how many to start at once, and Keep how many a Keeper may hold.
	Jobs, Keep int
	// Slots is the number of CPUs for each job. Zero means what Slurm allots.
	Slots int
	// Partition and Time may be empty, for Slurm's defaults.
	Partition, Time string
	// Options are sbatch's arguments. They override the defaults.
	Options []string
	// Worker is the command that each job runs, without --slots and --name.
	Worker []string
	// Abilities is what such a worker announces.
	Abilities []string
}

// Check refuses options that would not reach Slurm as they were meant.
func (r Request) Check() error {
	if len(r.Options) > 0 && !strings.HasPrefix(r.Options[0], "-") {
		return fmt.Errorf("sbatch option %q: want one such as --account=NAME", r.Options[0])
	}
	if r.Keep > 0 && r.has("--array", "-a") {
		return errors.New("--keep starts its jobs one by one, so it takes no --array")
	}
	for _, option := range r.options() {
		name, _, _ := strings.Cut(option, "=")
		switch {
		case option == "" || strings.ContainsFunc(option, unicode.IsControl):
			return fmt.Errorf("sbatch option %q: want one line of text", option)
		case name == "--wrap", option == ":", option == "--":
			return fmt.Errorf("sbatch option %q: each job runs one worker and nothing else", option)
		}
	}
	return nil
}

func (r Request) options() []string {
	options := []string{"--job-name=optsweep", "--nodes=1", "--ntasks=1", warning}
	if r.Jobs > 1 {
		options = append(options, fmt.Sprint("--array=1-", r.Jobs))
	}
	if r.Slots > 0 {
		options = append(options, fmt.Sprint("--cpus-per-task=", r.Slots))
	}
	if r.Partition != "" {
		options = append(options, "--partition="+r.Partition)
	}
	if r.Time != "" {
		options = append(options, "--time="+r.Time)
	}
	return append(options, r.Options...)
}

// has reports whether an option is given, by its long name or its short one.
func (r Request) has(long, short string) bool {
	return slices.ContainsFunc(r.options(), func(option string) bool {
		name, _, _ := strings.Cut(option, "=")
		return name == long || strings.HasPrefix(option, short)
	})
}

// Script returns the job script of a request that has passed Check. It needs no further options.
func (r Request) Script() string {
	var script strings.Builder
	script.WriteString("#!/bin/sh")
	for _, option := range r.options() {
		if strings.HasPrefix(option, "-") {
			script.WriteString("\n#SBATCH")
		}
		script.WriteString(" " + quoteDirective(option))
	}
	script.WriteString("\n\n# With exec, Slurm's signal reaches the worker, which hands back its tasks.\nexec")
	for _, word := range r.Worker {
		script.WriteString(" " + quoteShell(word) + " \\\n ")
	}
	// Slurm sets the first variable only when asked for CPUs. Otherwise it may be left over from another job.
	slots := "$SLURM_CPUS_ON_NODE"
	if r.has("--cpus-per-task", "-c") {
		slots = "$SLURM_CPUS_PER_TASK"
	}
	script.WriteString(` --slots="` + slots + `" \` + "\n")
	script.WriteString(`  --name="$SLURMD_NODENAME-$SLURM_JOB_ID"` + "\n")
	return script.String()
}

func isPlain(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./:,=@%+", r)
	})
}

func quoteShell(word string) string {
	if isPlain(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// quoteDirective quotes for sbatch, which unlike a shell takes a backslash for an escape between any quotes.
func quoteDirective(word string) string {
	if isPlain(word) {
		return word
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
}
