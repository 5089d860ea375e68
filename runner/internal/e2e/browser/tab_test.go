//go:build full

package browser

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// What a test can do in a tab, and read from it.

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

func evaluate[T any](p *tab, format string, args ...any) T {
	p.t.Helper()
	expression := format
	if len(args) > 0 {
		expression = fmt.Sprintf(format, args...)
	}
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (p *tab) await(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		// An error is no reason to stop: it comes whenever a link is being followed.
		holds, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		if holds {
			return
		}
		if time.Now().After(deadline) || p.t.Failed() {
			p.t.Fatalf("still not %s (error %v); the page begins:\n%s", condition, err, evaluate[string](p, "document.body.innerText.slice(0, 1500)"))
		}
	}
}

func (p *tab) awaitText(selector, part string) {
	p.t.Helper()
	p.await(fmt.Sprintf("[...document.querySelectorAll(%q)].some((e) => e.checkVisibility() && e.textContent.includes(%q))", selector, part))
}

func (p *tab) awaitBands() {
	p.t.Helper()
	p.await(`!document.querySelector("[aria-busy=true]")`)
}

// texts returns the text of each visible match, with every kind of space as a plain one.
func (p *tab) texts(selector string) []string {
	p.t.Helper()
	return evaluate[[]string](p, `[...document.querySelectorAll(%q)].filter((e) => e.checkVisibility())
		.map((e) => e.textContent.replace(/\s+/g, " ").trim())`, selector)
}

func (p *tab) text(selector string) string {
	p.t.Helper()
	return strings.Join(p.texts(selector), "|")
}

func (p *tab) expect(selector, want string) {
	p.t.Helper()
	if got := p.text(selector); got != want {
		p.t.Errorf("%s reads %q, want %q", selector, got, want)
	}
}

func (p *tab) expectPart(selector, part string) {
	p.t.Helper()
	if got := p.text(selector); !strings.Contains(got, part) {
		p.t.Errorf("%s reads %q, which lacks %q", selector, got, part)
	}
}

func (p *tab) count(selector string) int {
	p.t.Helper()
	return evaluate[int](p, "document.querySelectorAll(%q).length", selector)
}

// centre scrolls to an element and returns its middle. It goes by the selector, since the live page replaces its nodes.
func (p *tab) centre(selector string) (x, y float64) {
	p.t.Helper()
	at := evaluate[[2]float64](p, `{
		const element = document.querySelector(%q);
		element.scrollIntoView({ block: "center", inline: "center" });
		const box = element.getClientRects()[0];
		[box.x + box.width / 2, box.y + box.height / 2] }`, selector)
	return at[0], at[1]
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.centre(selector)))
}

func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// choose picks from a menu as the keyboard does.
func (p *tab) choose(selector, label string) {
	p.t.Helper()
	place := evaluate[int](p, `{ const menu = document.querySelector(%q); menu.focus(); [...menu].findIndex((o) => o.label === %q) }`, selector, label)
	if place < 0 {
		p.t.Fatalf("%s has no option %q", selector, label)
	}
	for at := evaluate[int](p, "document.activeElement.selectedIndex"); at != place; {
		if at < place {
			p.press(kb.ArrowDown)
			at++
		} else {
			p.press(kb.ArrowUp)
			at--
		}
	}
}

func (p *tab) resize(width int64) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(width, 900))
}

// checkLayout fails if the page overflows a wide or a narrow window, or a chart has a coordinate that is no number.
func (p *tab) checkLayout(name string) {
	p.t.Helper()
	for _, width := range []int64{narrow, wide} {
		p.resize(width)
		p.await(`[...document.querySelectorAll(".plot > svg")].every((e) => !e.checkVisibility() || Math.abs(e.viewBox.baseVal.width - e.clientWidth) < 2)`)
		p.awaitBands()
		if excess := evaluate[int](p, "document.documentElement.scrollWidth - document.documentElement.clientWidth"); excess > 0 {
			p.t.Errorf("at %d pixels the page is %d too wide", width, excess)
		}
		if faulty := evaluate[[]string](p, `document.querySelector("main").innerHTML.match(/.{0,60}((?<!= )NaN|\bundefined\b|\bnull\b|\[object).{0,20}/) ?? []`); len(faulty) > 0 {
			p.t.Errorf("the page has %q", faulty[0])
		}
		if dir := os.Getenv("OPTSWEEP_SCREENSHOTS"); dir != "" {
			picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
			if err := errors.Join(err, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o600)); err != nil {
				p.t.Fatal(err)
			}
		}
	}
}
