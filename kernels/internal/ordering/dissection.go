package ordering

import "math/rand/v2"

// NestedDissection splits the graph by a small separator, which is eliminated last, and orders the two parts in the
// same way (George, 1973). It takes some ten times as long as MinimumDegree, and gives less fill on large meshes.
func NestedDissection(g Graph, checkpoint func()) []int32 {
	return denseLast(g, func(g Graph) []int32 {
		d := dissection{graph: g, local: filled(g.Len(), none), rng: rand.New(rand.NewPCG(0, 0)), checkpoint: checkpoint}
		order := make([]int32, g.Len())
		for v := range order {
			order[v] = int32(v)
		}
		d.sort(order)
		return order
	})
}

type dissection struct {
	graph      Graph
	local      []int32
	rng        *rand.Rand
	checkpoint func()
}

// Parts up to leafSize vertices are ordered by minimum degree.
const leafSize = 120

// sort puts the vertices in their order of elimination.
func (d *dissection) sort(vertices []int32) {
	d.checkpoint()
	g := d.graph.subgraph(vertices, d.local)
	var parts [3][]int32
	if g.Len() > leafSize {
		for v, side := range d.separate(unitWeights(g)).side {
			parts[side] = append(parts[side], vertices[v])
		}
	}
	if smaller := min(len(parts[0]), len(parts[1])); smaller <= g.Len()/20 {
		order := minimumDegree(g, d.checkpoint)
		for k, v := range order {
			order[k] = vertices[v]
		}
		copy(vertices, order)
		return
	}
	d.sort(parts[0])
	d.sort(parts[1])
	for _, part := range parts {
		vertices = vertices[copy(vertices, part):]
	}
}

// separate finds a separator of a coarser graph and improves it on this one (Karypis and Kumar, SIAM Journal on
// Scientific Computing 20, 1998).
func (d *dissection) separate(g weighted) *partition {
	const coarsest = 60
	if g.Len() > coarsest {
		d.checkpoint()
		if coarse, image := g.coarsen(d.rng); 10*coarse.Len() < 9*g.Len() {
			above, side := d.separate(coarse), make([]uint8, g.Len())
			for v, c := range image {
				side[v] = above.side[c]
			}
			return refined(g, side)
		}
	}
	const tries = 5
	var best *partition
	for range tries {
		if p := refined(g, g.grow(int32(d.rng.IntN(g.Len())))); best == nil || p.cost() < best.cost() {
			best = p
		}
	}
	return best
}

// weighted is a graph whose vertices and edges stand for several of another's.
type weighted struct {
	Graph
	size, strength []int32
	total          int
}

func unitWeights(g Graph) weighted {
	return weighted{g, filled(g.Len(), 1), filled(len(g.adjacent), 1), g.Len()}
}

// match pairs each vertex with the free neighbour to which it is joined most strongly, or else with itself.
func (g weighted) match(rng *rand.Rand) (mate []int32) {
	// Vertices are visited at random within windows, which keeps to the cache and still leaves no grain.
	const window = 1024
	mate, largest := filled(g.Len(), none), int32(max(2, g.total/30))
	for first := 0; first < g.Len(); first += window {
		for _, offset := range rng.Perm(min(window, g.Len()-first)) {
			v := int32(first + offset)
			if mate[v] != none {
				continue
			}
			best, strongest := v, int32(0)
			for k, u := range g.Neighbours(v) {
				if strength := g.strength[g.start[v]+k]; strength > strongest && mate[u] == none && g.size[u]+g.size[v] <= largest {
					best, strongest = u, strength
				}
			}
			mate[v], mate[best] = best, v
		}
	}
	return mate
}

// coarsen joins matched vertices, and returns where each vertex went.
func (g weighted) coarsen(rng *rand.Rand) (coarse weighted, image []int32) {
	mate, image, count := g.match(rng), make([]int32, g.Len()), int32(0)
	for v, u := range mate {
		if int(u) >= v {
			image[v], image[u] = count, count
			count++
		}
	}
	coarse = weighted{
		Graph{make([]int, count+1), make([]int32, 0, len(g.adjacent))},
		make([]int32, count), make([]int32, 0, len(g.adjacent)), g.total,
	}
	// after[c] is one past the place of the last edge that led to c.
	after := make([]int, count)
	add := func(v int32) {
		c := image[v]
		coarse.size[c] += g.size[v]
		for k, u := range g.Neighbours(v) {
			switch to, strength := image[u], g.strength[g.start[v]+k]; {
			case to == c:
			case after[to] > coarse.start[c]:
				coarse.strength[after[to]-1] += strength
			default:
				coarse.adjacent, coarse.strength = append(coarse.adjacent, to), append(coarse.strength, strength)
				after[to] = len(coarse.adjacent)
			}
		}
		coarse.start[c+1] = len(coarse.adjacent)
	}
	for v, u := range mate {
		if int(u) >= v {
			add(int32(v))
		}
		if int(u) > v {
			add(u)
		}
	}
	return coarse, image
}

// grow takes vertices breadth first from the seed into part 0, until that is as heavy as part 1. Its frontier separates them.
func (g weighted) grow(seed int32) (side []uint8) {
	side = make([]uint8, g.Len())
	for v := range side {
		side[v] = 1
	}
	var queue []int32
	taken, left := 0, g.total
	reach := func(v int32) {
		if side[v] == 1 {
			side[v], queue = separator, append(queue, v)
			left -= int(g.size[v])
		}
	}
	for taken < left {
		for ; len(queue) == 0; seed = (seed + 1) % int32(g.Len()) {
			reach(seed)
		}
		v := queue[0]
		side[v], queue = 0, queue[1:]
		taken += int(g.size[v])
		for _, u := range g.Neighbours(v) {
			reach(u)
		}
	}
	return side
}
