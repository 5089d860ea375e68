// Package e2e tests the real programs, as a user runs them. It has no code besides its tests.
package e2e
