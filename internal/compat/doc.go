// Package compat holds the tests that keep the project's promises: what users rely on may grow but not change,
// imports point one way, and the manual's links lead somewhere.
//
// Each file in testdata lists the facts about one public surface, one a line. Losing a fact is a breaking change.
// So is a new line "SUBJECT needs THING" about a recorded subject, since users' code, commands and files lack the
// thing. Any other new fact passes, and is protected once it has been recorded by
//
//	go test ./internal/compat ./runner/internal/compat -update
//
// which refuses a breaking change too. To break a promise on purpose, delete its line.
package compat
