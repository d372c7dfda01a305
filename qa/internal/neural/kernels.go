//go:build !(goexperiment.simd && amd64)

package neural

// The length of every vector is a multiple of 16.

func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for b = b[:len(a)]; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		s0 += a[0]*b[0] + a[4]*b[4]
		s1 += a[1]*b[1] + a[5]*b[5]
		s2 += a[2]*b[2] + a[6]*b[6]
		s3 += a[3]*b[3] + a[7]*b[7]
	}
	return s0 + s1 + s2 + s3
}

// multiply adds to y the product of a matrix and x. Four rows at once share the loads of x.
func multiply(y, matrix, x []float32) {
	for n := len(x); len(y) >= 4; y, matrix = y[4:], matrix[4*n:] {
		a, b, c, d := matrix[:n], matrix[n:][:n], matrix[2*n:][:n], matrix[3*n:][:n]
		var s0, s1, s2, s3, t0, t1, t2, t3 float32
		for k := 1; k < n; k += 2 {
			even, odd := x[k-1], x[k]
			s0, s1, s2, s3 = s0+a[k-1]*even, s1+b[k-1]*even, s2+c[k-1]*even, s3+d[k-1]*even
			t0, t1, t2, t3 = t0+a[k]*odd, t1+b[k]*odd, t2+c[k]*odd, t3+d[k]*odd
		}
		y[0], y[1], y[2], y[3] = y[0]+s0+t0, y[1]+s1+t1, y[2]+s2+t2, y[3]+s3+t3
	}
}

// axpy adds a multiple of x to y.
func axpy(y, x []float32, factor float32) {
	for x = x[:len(y)]; len(y) >= 4 && len(x) >= 4; y, x = y[4:], x[4:] {
		y[0] += factor * x[0]
		y[1] += factor * x[1]
		y[2] += factor * x[2]
		y[3] += factor * x[3]
	}
}

// rectifiedDot returns the dot product of v with the positive part of a + b + c.
func rectifiedDot(v, a, b, c []float32) (sum float32) {
	a, b, c = a[:len(v)], b[:len(v)], c[:len(v)]
	for k, weight := range v {
		x := a[k] + b[k] + c[k]
		sum += weight * (x + abs(x))
	}
	return sum / 2
}
