package worker

// The coordinator sets memory aside by what it knows of a task, which leaves out whatever depends on the problem's
// sparsity. A run that finds it needs more takes that if it is free. If not, it is handed back with its true need, and
// so never waits while holding memory that another is waiting for.

// uncountedBytes is the size below which a run's memory is not worth counting. The coordinator does likewise.
const uncountedBytes = 1 << 20

// budget is the memory of the running tasks. A limit of 0 is none.
type budget struct{ limit, used int64 }

// admits reports whether a task with so many bytes may start. The coordinator has seen to it that one alone fits.
func (b budget) admits(bytes int64) bool {
	return b.limit == 0 || b.used == 0 || bytes == 0 || b.used+bytes <= b.limit
}

// grow reports whether a running task may hold so many bytes. Only its own slot calls this.
func (h *leases) grow(l *lease, bytes int64) bool {
	if bytes <= l.memory || bytes < uncountedBytes {
		return true
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if l.abandoned {
		return false
	}
	if h.memory.used-l.memory+bytes > h.memory.limit {
		l.wanted = bytes
		return false
	}
	h.memory.used += bytes - l.memory
	l.memory = bytes
	return true
}
