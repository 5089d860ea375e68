package journal

const countsPerPage = 1024

// useCounts counts the rows that refer to each result. Results have dense numbers, but deleting leaves long gaps.
type useCounts map[uint64]*countPage

type countPage struct {
	counts [countsPerPage]uint32
	total  int
}

func (u useCounts) of(number uint64) int {
	if page := u[number/countsPerPage]; page != nil {
		return int(page.counts[number%countsPerPage])
	}
	return 0
}

func (u useCounts) add(number uint64, change int) {
	page := u[number/countsPerPage]
	if page == nil {
		page = &countPage{}
		u[number/countsPerPage] = page
	}
	page.counts[number%countsPerPage] += uint32(change)
	page.total += change
	if page.total == 0 {
		delete(u, number/countsPerPage)
	}
}
