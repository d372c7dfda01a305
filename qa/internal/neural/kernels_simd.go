//go:build goexperiment.simd && amd64

package neural

import "simd/archsimd"

// These do as those of kernels.go, several times as fast, on a processor with AVX2.
// They are for training, and only GOEXPERIMENT=simd builds them.

func load(s []float32) archsimd.Float32x8 { return archsimd.LoadFloat32x8Slice(s) }

func across(v archsimd.Float32x8) float32 {
	h := v.GetHi().Add(v.GetLo())
	h = h.AddPairs(h)
	sum := h.AddPairs(h).GetElem(0)
	archsimd.ClearAVXUpperBits()
	return sum
}

func dot(a, b []float32) float32 {
	var s0, s1 archsimd.Float32x8
	for ; len(a) >= 16 && len(b) >= 16; a, b = a[16:], b[16:] {
		s0, s1 = load(a).MulAdd(load(b), s0), load(a[8:]).MulAdd(load(b[8:]), s1)
	}
	return across(s0.Add(s1))
}

func multiply(y, matrix, x []float32) {
	for r := range y {
		y[r] += dot(matrix[r*len(x):][:len(x)], x)
	}
}

func axpy(y, x []float32, factor float32) {
	f := archsimd.BroadcastFloat32x8(factor)
	for ; len(y) >= 16 && len(x) >= 16; y, x = y[16:], x[16:] {
		load(x).MulAdd(f, load(y)).StoreSlice(y)
		load(x[8:]).MulAdd(f, load(y[8:])).StoreSlice(y[8:])
	}
	archsimd.ClearAVXUpperBits()
}

func rectifiedDot(v, a, b, c []float32) float32 {
	var sum, zero archsimd.Float32x8
	for ; len(v) >= 8 && len(a) >= 8 && len(b) >= 8 && len(c) >= 8; v, a, b, c = v[8:], a[8:], b[8:], c[8:] {
		sum = load(a).Add(load(b)).Add(load(c)).Max(zero).MulAdd(load(v), sum)
	}
	return across(sum)
}
