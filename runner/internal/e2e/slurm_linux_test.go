package e2e

import (
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/optsweep/optsweep/internal/testenv"
)

const slurmConf = `
ClusterName=test
SlurmctldHost=HOST(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=DIR/munge.socket
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool-%n
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
NodeName=one NodeHostname=HOST NodeAddr=127.0.0.1 Port=17001 CPUs=8
NodeName=two NodeHostname=HOST NodeAddr=127.0.0.1 Port=17002 CPUs=8
PartitionName=usual Nodes=ALL Default=YES MaxTime=10 State=UP
PartitionName=other Nodes=ALL MaxTime=10 State=UP
`

// withSlurm returns a user of a two-node cluster. It moves the test's thread, and so every process that the test
// starts, to a new network namespace, where there is only loopback.
func withSlurm(t *testing.T) *user {
	testenv.Long(t, "starts a Slurm cluster and waits for its scheduler")
	if testing.Short() {
		t.Skip("starts a Slurm cluster")
	}
	for _, name := range []string{"ip", "mungekey", "munged", "slurmctld", "slurmd", "sbatch"} {
		testenv.Program(t, name)
	}
	t.Parallel() // it mostly waits
	u := newUser(t)
	runtime.LockOSThread() // and never unlocked, so that the thread ends with the test
	if err := syscall.Unshare(syscall.CLONE_NEWNET); err != nil {
		testenv.Missing(t, "needs root, to make a network namespace: %v", err)
	}
	dir, err := os.MkdirTemp("", "slurm") //nolint:usetesting // munged wants a path that everyone may search
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	check(t, os.Chmod(dir, 0o755))
	host, err := os.Hostname()
	check(t, err)
	host, _, _ = strings.Cut(host, ".")
	fill := strings.NewReplacer("HOST", host, "DIR", dir).Replace
	u.write("slurm.conf", fill(slurmConf))
	u.env = append(u.env, "SLURM_CONF="+u.path("slurm.conf"))
	// Without a second address, slurmctld resolves no names.
	for _, line := range []string{"ip link set lo up", "ip addr add 127.0.0.2/8 dev lo", "mkdir DIR/state DIR/spool-one DIR/spool-two", "mungekey -c -k DIR/munge.key"} {
		u.system(fill(line)).wait(0)
	}
	u.system(fill("munged -F --key-file=DIR/munge.key --socket=DIR/munge.socket --pid-file=DIR/munge.pid --seed-file=DIR/munge.seed"))
	eventually(t, "munged", func() bool { _, err := os.Stat(dir + "/munge.socket"); return err == nil })
	u.system("slurmctld -D")
	u.system("slurmd -D -N one")
	u.system("slurmd -D -N two")
	u.awaitSlurm("sinfo -h -p usual -o %T,%D", "idle,2")
	t.Cleanup(func() {
		u.system("scancel --full --signal=KILL --user=root").wait(0)
		u.awaitSlurm("squeue -h", "")
	})
	return u
}

func (u *user) awaitSlurm(line, want string) {
	u.t.Helper()
	eventually(u.t, line+" to print "+want, func() bool {
		time.Sleep(200 * time.Millisecond)
		p := u.system(line)
		<-p.ended
		return p.cmd.ProcessState.Success() && strings.Join(strings.Fields(p.stdout.String()), " ") == want
	})
}

func TestSlurmWorkersFinishASweepAndLeave(t *testing.T) {
	u := withSlurm(t)
	u.write("s.yaml", many(200))
	u.run("coordinator run s.yaml --out out", 0)
	server := u.serve("")
	u.run("coordinator submit s.yaml"+asClient, 0)

	// Neither the environment, nor sbatch's reading of a script, nor the shell may change what the user wrote.
	const comment, file = `a "b" \ 'c' #d $(touch e)`, `it's $HOME; "worker".access`
	u.write(file, u.read("server/worker.access"))
	u.env = append(u.env, "SBATCH_PARTITION=usual")
	slurm := func(more ...string) string {
		command := u.command("coordinator slurm --partition other --time 7 --slots 2 --idle-exit 1s")
		command.Args = append(append(command.Args, more...), "--access", file, "--", "--comment", comment)
		return u.launch(command).wait(0, "no other node can reach")
	}
	id := strings.TrimSpace(slurm("--jobs", "2"))
	script := slurm("--dry-run")
	u.write("job.sh", script)
	u.env = u.env[:len(u.env)-1]
	byHand := strings.TrimSpace(u.system("sbatch --parsable job.sh").wait(0))

	u.run("coordinator watch"+asClient, 0, "200 computed")
	wantSame(t, numbers(t, u.run("coordinator results --format csv"+asClient, 0)), numbers(t, u.read("out/results.csv")))
	server.says("slots=2", 3)
	for _, job := range []string{id + "_1", id + "_2", byHand} {
		u.awaitSlurm("squeue -h -t all -o %T|%P|%l|%C|%k -j "+job, "COMPLETED|other|7:00|2|"+comment)
	}
	u.run(slurmCommand+" --partition missing", 1, "nvalid partition", "sbatch failed")
}

func TestSlurmWorkerDrainsBeforeItsTimeIsUp(t *testing.T) {
	u := withSlurm(t)
	server := u.serve("")
	// Slurm looks at the time every 30 seconds, and at its first look this limit is near.
	id := strings.TrimSpace(u.run(slurmCommand+" --time 1 --idle-exit 0", 0))
	server.says("joined", 1)
	u.awaitSlurm("squeue -h -o %T -j "+id, "")
	u.awaitSlurm("squeue -h -t all -o %T -j "+id, "COMPLETED")
	if log := server.stderr.String(); strings.Contains(log, "level=WARN") {
		t.Errorf("the worker did not leave in order:\n%s", log)
	}
}

func TestSlurmRefusesWhatWouldFailOnANode(t *testing.T) {
	u := newUser(t)
	u.serve("")
	for flags, want := range map[string]string{
		"--keep 0": "--keep 0", "--keep 2 -- --array=1-3": "no --array", "--jobs 2 --keep 2": "keep",
		"--jobs 1001": "1 to 1000", "--slots 0": "--slots", "--worker ./missing": "cannot find the worker", "4": "unexpected argument",
		"--program mine=./missing": "missing", "--access server/client.access": "give worker.access", "-- --wrap=true": "one worker",
	} {
		u.run(slurmCommand+" --dry-run "+flags, 2, want)
	}
	u.env = append(u.env, "PATH="+u.dir)
	u.run(slurmCommand, 1, "sbatch is not on the PATH")
}
