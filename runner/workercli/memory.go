package workercli

import (
	"os"
	"runtime/debug"
	"slices"
	"strconv"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// availableMemory returns most of the memory that the machine, the control group and the Slurm job all allow,
// leaving the rest for problems and results. It returns 0 if none of them says.
func availableMemory(getenv func(string) string) int64 {
	number := func(name string) uint64 {
		n, _ := strconv.ParseUint(getenv(name), 10, 32)
		return n
	}
	// Each is 0 when it is unknown or unlimited. Slurm counts in MiB.
	machine, _ := memlimit.FromSystem()
	group, _ := memlimit.FromCgroup()
	limits := []uint64{machine, group, number("SLURM_MEM_PER_NODE") << 20, number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE") << 20}
	if limits = slices.DeleteFunc(limits, func(bytes uint64) bool { return bytes == 0 }); len(limits) == 0 {
		return 0
	}
	return int64(slices.Min(limits) / 10 * 9)
}

// limitGarbage has the collector work harder as the tasks near their memory. Otherwise it would let the heap grow to
// twice what they hold. GOMEMLIMIT overrides this.
func limitGarbage(memory int64) {
	const ownBytes = 24 << 20
	if memory > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memory + memory/10 + ownBytes)
	}
}
