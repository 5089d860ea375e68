//go:build full

package browser

import (
	"context"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/optsweep/optsweep/internal/atomicfile"
	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/testenv"
)

const (
	patience     = time.Minute
	wide, narrow = 1280, 390
)

// One browser serves all the tests, each in a tab of its own.
var browser struct {
	once sync.Once
	ctx  context.Context
	stop context.CancelFunc
	err  error
}

func TestMain(m *testing.M) {
	code := m.Run()
	if browser.ctx != nil {
		_ = chromedp.Cancel(browser.ctx)
		browser.stop()
	}
	os.Exit(code)
}

func startBrowser(program string) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		// With the defaults, these keep it from contacting anything but the loopback address.
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	var allocator context.Context
	allocator, browser.stop = chromedp.NewExecAllocator(context.Background(), options...)
	browser.ctx, _ = chromedp.NewContext(allocator)
	browser.err = chromedp.Do(browser.ctx)
}

// tab is one page in the browser. Anything on its console fails the test, a breach of the security policy included.
type tab struct {
	t   testing.TB
	ctx context.Context

	mu        sync.Mutex
	tolerated string
}

func newTab(t testing.TB) *tab {
	t.Helper()
	if testing.Short() {
		t.Skip("starts a browser")
	}
	program := testenv.Program(t, "chromium")
	browser.once.Do(func() { startBrowser(program) })
	if browser.err != nil {
		t.Fatal(browser.err)
	}
	ctx, closeTab := chromedp.NewContext(browser.ctx)
	ctx, cancel := context.WithTimeout(ctx, 5*patience)
	p, messages, read := &tab{t: t, ctx: ctx}, chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for message, err := range messages {
			p.mu.Lock()
			if err == nil && (p.tolerated == "" || !strings.Contains(message.Text, p.tolerated)) {
				t.Errorf("on the console: %v", message)
			}
			p.mu.Unlock()
		}
	}()
	t.Cleanup(func() {
		closeTab()
		cancel()
		<-read
	})
	p.resize(wide)
	return p
}

// tolerate lets through the console's messages that hold a text.
func (p *tab) tolerate(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tolerated = text
}

// openReport writes a report and opens it from its file.
func openReport(t testing.TB, r page.Report) *tab {
	t.Helper()
	p, path := newTab(t), filepath.Join(t.TempDir(), "report.html")
	if err := atomicfile.Write(path, 0o600, func(w io.Writer) error { return page.WriteReport(w, r) }); err != nil {
		t.Fatal(err)
	}
	p.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()))
	p.await(`!document.getElementById("loading")?.textContent.includes("JavaScript")`)
	if trouble := p.texts("#loading"); len(trouble) > 0 {
		t.Fatal(trouble)
	}
	return p
}
