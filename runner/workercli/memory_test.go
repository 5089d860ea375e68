package workercli

import "testing"

func TestMemoryFollowsTheSlurmJob(t *testing.T) {
	available := func(env map[string]string) int64 {
		return availableMemory(func(name string) string { return env[name] })
	}
	machine := available(nil)
	if machine < 100<<20 {
		t.Fatalf("the machine has %d bytes", machine)
	}
	for _, c := range []struct {
		env  map[string]string
		want int64
	}{
		{map[string]string{"SLURM_MEM_PER_NODE": "100"}, 90 << 20},
		{map[string]string{"SLURM_MEM_PER_CPU": "10", "SLURM_CPUS_ON_NODE": "4"}, 36 << 20},
		{map[string]string{"SLURM_MEM_PER_NODE": "0"}, machine}, // the whole node
		{map[string]string{"SLURM_MEM_PER_NODE": "lots"}, machine},
		{map[string]string{"SLURM_MEM_PER_NODE": "4000000000"}, machine},
	} {
		if got := available(c.env); got != c.want {
			t.Errorf("%v gives %d bytes, want %d", c.env, got, c.want)
		}
	}
}
