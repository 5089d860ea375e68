package web

import (
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const tokenParameter = "token"

// guard lets through the requests that only read and that carry the token, in a header or a cookie.
func (s *Site) guard(next http.Handler) http.Handler {
	// A browser shares cookies between the ports of a host.
	cookieName := fmt.Sprint("optsweep-", s.public.Port)
	return http.HandlerFunc(func(plain http.ResponseWriter, r *http.Request) {
		w := patientWriter{plain}
		defer w.limit() // for what is still buffered
		for name, value := range map[string]string{
			"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff",
			"X-Frame-Options": "DENY", "Cross-Origin-Resource-Policy": "same-origin",
		} {
			w.Header().Set(name, value)
		}
		bearer, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		cookie, noCookie := r.Cookie(cookieName)
		admitted := isBearer && s.isToken(bearer) || noCookie == nil && s.isEscapedToken(cookie.Value)
		switch query := r.URL.Query(); {
		case r.URL.Path == "/" && s.isToken(query.Get(tokenParameter)):
			// Strict would withhold the cookie after a click in web mail. Lax is as safe where nothing can be changed.
			http.SetCookie(w, &http.Cookie{
				Name: cookieName, Value: url.QueryEscape(s.token), Path: "/", HttpOnly: true, Secure: s.secure, SameSite: http.SameSiteLaxMode,
			})
			query.Del(tokenParameter)
			http.Redirect(w, r, (&url.URL{Path: "/", RawQuery: query.Encode()}).String(), http.StatusSeeOther)
		case !admitted:
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "This needs a token. Open the link that the coordinator printed when it started.", http.StatusUnauthorized)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			http.Error(w, "Nothing can be changed from here.", http.StatusMethodNotAllowed)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (s *Site) isToken(text string) bool {
	return subtle.ConstantTimeCompare([]byte(text), []byte(s.token)) == 1
}

func (s *Site) isEscapedToken(text string) bool {
	text, err := url.QueryUnescape(text)
	return err == nil && s.isToken(text)
}

// patientWriter gives each write its own deadline.
type patientWriter struct{ http.ResponseWriter }

func (p patientWriter) Write(data []byte) (int, error) {
	p.limit()
	defer p.lift()
	return p.ResponseWriter.Write(data)
}

func (p patientWriter) Flush() {
	p.limit()
	defer p.lift()
	_ = http.NewResponseController(p.ResponseWriter).Flush() // a failure ends the request's context
}

func (p patientWriter) Unwrap() http.ResponseWriter { return p.ResponseWriter }

func (p patientWriter) limit() {
	_ = http.NewResponseController(p.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout))
}

// lift is needed because in HTTP/2 a deadline also ends a stream that is only waiting.
func (p patientWriter) lift() {
	_ = http.NewResponseController(p.ResponseWriter).SetWriteDeadline(time.Time{})
}
