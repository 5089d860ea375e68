// Package page writes report.html and serves the live page, which share their scripts and their style.
package page

import (
	"net/http"

	"github.com/optsweep/optsweep/runner/client"
)

// Live returns the read-only live page of a coordinator. The caller checks the token.
func Live(*client.Client) http.Handler { return http.NotFoundHandler() }
