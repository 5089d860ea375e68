package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func httpGet(t testing.TB, client *http.Client, link, token string) (status int, body string) {
	t.Helper()
	request, err := http.NewRequest(http.MethodGet, link, nil)
	check(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := client.Do(request)
	check(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, string(content)
}

func TestServerLogsInJSONAndServesMetrics(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", `name: 'a "b" \'`+small)
	server := u.serve("--http localhost --log-format json")
	u.start(startWorker + " --slots 3")
	u.run("coordinator submit s.yaml --wait"+asClient, 0)

	var link *url.URL
	log := server.stderr.String()
	for line := range strings.Lines(log) {
		var event struct{ Time, Level, Msg, URL string }
		if err := json.Unmarshal([]byte(line), &event); err != nil || event.Time == "" || event.Level == "" || event.Msg == "" {
			t.Errorf("%q is no event: %v", line, err)
		} else if event.URL != "" {
			link, err = url.Parse(event.URL)
			check(t, err)
		}
	}
	get := func(path, token string) (int, string) {
		return httpGet(t, http.DefaultClient, "http://"+link.Host+path, token)
	}
	for _, role := range []string{"worker", "client"} {
		var file struct{ Token string }
		check(t, json.Unmarshal([]byte(u.read("server/"+role+".access")), &file))
		if code, _ := get("/metrics", file.Token); code != http.StatusUnauthorized || strings.Contains(log, file.Token) {
			t.Errorf("the %s's token gives status %d, or is in the log", role, code)
		}
	}
	token := strings.TrimSpace(u.read("server/http.token"))
	if code, body := get("/", token); code != http.StatusOK || link.Query().Get("token") != token {
		t.Errorf("the page at %v: status %d, %.200s", link, code, body)
	}
	for _, want := range []string{"optsweep_workers 1", "optsweep_slots 3", "optsweep_tasks_waiting 0", `optsweep_results_total{status="converged"} 12`} {
		eventually(t, want, func() bool {
			_, body := get("/metrics", token)
			return strings.Contains(body, "\n"+want+"\n")
		})
	}
}

func TestPlaintextIsAChoiceThatEndsWithItsFlag(t *testing.T) {
	u := newUser(t)
	server := u.serve("--plaintext")
	u.write("plain.access", u.read("server/client.access"))
	u.run("coordinator status --access plain.access", 0)
	server.kill()
	u.serve("")
	u.run("coordinator status"+asClient, 0)
	u.run("coordinator status --access plain.access", 1, "cannot reach")
}

func TestServeRefusesBadSecurityFlags(t *testing.T) {
	u := newUser(t)
	u.write("text.pem", "not a certificate")
	for flags, want := range map[string]string{
		"--tls-cert text.pem":                                "go together",
		"--tls-cert text.pem --tls-key text.pem":             "text.pem",
		"--tls-cert text.pem --tls-key text.pem --plaintext": "uses no certificate",
		"--advertise 0.0.0.0":                                "by which others reach",
		"--worker-access text.pem":                           "name a new file",
		"--worker-access missing/w":                          "missing",
		"--http 8080":                                        "HOST:PORT",
		"--log-format xml":                                   "json",
	} {
		u.run("coordinator serve --dir server "+flags, 2, want)
	}
}
