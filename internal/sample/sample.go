// Package sample takes samples that are the same on every run.
package sample

// Evenly returns n elements at even intervals, in order. If there are no more than
// n, it returns all itself.
func Evenly[S ~[]E, E any](all S, n int) S {
	if len(all) <= n {
		return all
	}
	some := make(S, n)
	for i := range some {
		some[i] = all[i*len(all)/n]
	}
	return some
}
