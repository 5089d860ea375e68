package unroll

// scheduler orders the operations so that few values are alive at once. It works towards one store after another, and
// on the way takes any operation that is ready and is the last to use a register.
type scheduler struct {
	nodes   []node
	users   [][]ref
	pending []int // users that have yet to come
	done    []bool
	level   int
	order   []ref
}

// schedule returns, for the stores of each level, the operations that have to run, in order.
func schedule(nodes []node, stores [][]ref) (stretches [][]ref) {
	s := &scheduler{nodes: nodes, users: make([][]ref, len(nodes)), pending: make([]int, len(nodes)), done: make([]bool, len(nodes))}
	needed := make([]bool, len(nodes))
	for _, level := range stores {
		for _, r := range level {
			needed[r] = true
		}
	}
	for r := ref(len(nodes) - 1); r > constants; r-- {
		for _, operand := range s.operands(r) {
			if needed[r] && operand != undefined {
				needed[operand], s.users[operand] = true, append(s.users[operand], r)
				s.pending[operand]++
			}
		}
	}
	for level := range stores {
		s.level, s.order = level, nil
		for _, r := range stores[level] {
			s.reach(r)
		}
		stretches = append(stretches, s.order)
	}
	return stretches
}

// operands returns the operands that have to be computed, each once.
func (s *scheduler) operands(r ref) (operands [2]ref) {
	n := &s.nodes[r]
	if s.nodes[n.a].kind > broadcast {
		operands[0] = n.a
	}
	if s.nodes[n.b].kind > broadcast && n.b != n.a {
		operands[1] = n.b
	}
	return operands
}

func (s *scheduler) reach(r ref) {
	for _, operand := range s.operands(r) {
		if operand != undefined && !s.done[operand] {
			s.reach(operand)
		}
	}
	if !s.done[r] {
		s.take(r)
	}
}

func (s *scheduler) take(r ref) {
	s.done[r], s.order = true, append(s.order, r)
	operands := s.operands(r)
	for _, operand := range operands {
		s.pending[operand]--
	}
	for _, operand := range operands {
		if s.pending[operand] == 1 {
			s.takeLastUsers(operand)
		}
	}
	s.takeLastUsers(r)
}

// takeLastUsers takes those users of a value that are ready and free a register.
func (s *scheduler) takeLastUsers(value ref) {
	for _, user := range s.users[value] {
		ready, frees := !s.done[user] && s.nodes[user].level <= s.level, false
		for _, operand := range s.operands(user) {
			if operand != undefined {
				ready = ready && s.done[operand]
				frees = frees || s.pending[operand] == 1
			}
		}
		if ready && (frees || s.nodes[user].kind == store) {
			s.take(user)
		}
	}
}
