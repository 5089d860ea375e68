package web

import (
	"bufio"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serve returns the site's link, pointed at loopback.
func serve(t *testing.T, ctx context.Context, address string, options Options, handler http.HandlerFunc) *url.URL {
	options.Host = "127.0.0.1"
	site, err := Listen(address, options)
	check(t, err)
	ended := make(chan error)
	go func() { ended <- site.Serve(ctx, handler) }()
	t.Cleanup(func() { check(t, <-ended) })
	link, err := url.Parse(site.URL())
	check(t, err)
	return link
}

func echo(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, "secret at ", r.URL) }

func fetch(t *testing.T, client *http.Client, method, link string, header http.Header) (int, string) {
	t.Helper()
	request, err := http.NewRequest(method, link, nil)
	check(t, err)
	if header != nil {
		request.Header = header
	}
	response, err := client.Do(request)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(body)
}

func TestOnlyTheTokenAdmitsAndOnlyToRead(t *testing.T) {
	const token = `a;"b`
	link := serve(t, t.Context(), "localhost", Options{Token: token}, echo)
	base, bearer := "http://"+link.Host, http.Header{"Authorization": {"Bearer " + token}}
	for _, test := range []struct {
		method, path string
		header       http.Header
		want         int
	}{
		{"GET", "/", nil, 401},
		{"GET", "/metrics?token=", nil, 401},
		{"GET", "/?token=a", nil, 401},
		{"GET", "/", http.Header{"Authorization": {"Bearer a"}}, 401},
		{"GET", "/", http.Header{"Cookie": {"optsweep-" + link.Port() + "="}}, 401},
		{"POST", "/", bearer, 405},
		{"GET", "/metrics", bearer, 200},
	} {
		if got, body := fetch(t, http.DefaultClient, test.method, base+test.path, test.header); got != test.want {
			t.Errorf("%v: status %d, %q", test, got, body)
		}
	}

	jar, err := cookiejar.New(nil)
	check(t, err)
	browser := &http.Client{Jar: jar}
	if _, body := fetch(t, browser, "GET", link.String()+"&sweep=2", nil); body != "secret at /?sweep=2" {
		t.Errorf("the link leads to %q", body)
	}
	if _, body := fetch(t, browser, "GET", base+"/next", nil); body != "secret at /next" {
		t.Errorf("the next request gives %q", body)
	}
}

func TestTLSWhereOthersCanConnect(t *testing.T) {
	link := serve(t, t.Context(), "0.0.0.0", Options{}, echo)
	if code, _ := fetch(t, http.DefaultClient, "GET", "http://"+link.Host+"/?"+link.RawQuery, nil); code != 400 || link.Scheme != "https" {
		t.Errorf("%v answers plain text with status %d", link, code)
	}
	// The authority is forgotten, so the name is all there is to check.
	client := &http.Client{Transport: &http.Transport{ForceAttemptHTTP2: true, TLSClientConfig: &tls.Config{
		InsecureSkipVerify: true,
		VerifyConnection:   func(s tls.ConnectionState) error { return s.PeerCertificates[0].VerifyHostname(link.Hostname()) },
	}}}
	if _, body := fetch(t, client, "GET", "https://"+link.Host+"/a", http.Header{"Authorization": {"Bearer " + link.Query().Get("token")}}); body != "secret at /a" {
		t.Errorf("got %q", body)
	}
}

func TestAStreamFlushesAndEndsWithTheSite(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	link := serve(t, ctx, "localhost", Options{Token: "t"}, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, "first")
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	jar, err := cookiejar.New(nil)
	check(t, err)
	response, err := (&http.Client{Jar: jar}).Get(link.String())
	check(t, err)
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	if !lines.Scan() || lines.Text() != "first" {
		t.Errorf("got %q, %v", lines.Text(), lines.Err())
	}
	if stop(); lines.Scan() {
		t.Errorf("after the end came %q", lines.Text())
	}
}
