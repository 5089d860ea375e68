package page

import (
	"strings"
	"testing"
)

func TestOnlyTheSweepsLastLookedAtStayInMemory(t *testing.T) {
	var all feeds
	first := all.get("first")
	for _, id := range strings.Fields("a b c first d e") {
		all.get(id)
	}
	if len(all.recent) != mostFeeds || all.get("first") != first || all.recent[0].id != "c" {
		t.Errorf("%d feeds, the oldest being %s", len(all.recent), all.recent[0].id)
	}
}
