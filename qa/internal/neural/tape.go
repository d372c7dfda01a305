package neural

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A vector is values and, in training, the gradient of the loss with respect to them.
type vector struct{ value, gradient []float32 }

func (v vector) part(from, size int) vector {
	if v.gradient == nil {
		return vector{value: v.value[from : from+size]}
	}
	return vector{v.value[from : from+size], v.gradient[from : from+size]}
}

// A matrix is stored by rows. An affine one has its biases after them.
type matrix struct {
	vector
	rows, columns int
}

// A tape computes vectors. In training it also records how to pass gradients back.
type tape struct {
	training bool
	random   *rand.Rand
	backward []func()
	arena    []float32
	used     int
}

func (t *tape) floats(size int) []float32 {
	const chunk = 1 << 14
	if t.used+size > len(t.arena) {
		if t.used = 0; t.training {
			t.arena = make([]float32, 2*len(t.arena)+size+chunk)
		} else {
			t.arena = make([]float32, size+chunk)
		}
	}
	t.used += size
	return t.arena[t.used-size : t.used : t.used]
}

func (t *tape) vector(size int) (v vector) {
	if v.value = t.floats(size); t.training {
		v.gradient = t.floats(size)
	}
	return v
}

// rewind passes all gradients back, and makes the tape ready for another example.
func (t *tape) rewind() {
	for _, back := range slices.Backward(t.backward) {
		back()
	}
	clear(t.arena[:t.used])
	t.backward, t.used = t.backward[:0], 0
}

func (t *tape) record(back func()) {
	if t.training {
		t.backward = append(t.backward, back)
	}
}

func (t *tape) affine(m matrix, x vector) vector {
	y, biases := t.vector(m.rows), m.rows*m.columns
	copy(y.value, m.value[biases:])
	multiply(y.value, m.value, x.value)
	t.record(func() {
		for r, g := range y.gradient {
			if g == 0 {
				continue
			}
			m.gradient[biases+r] += g
			if axpy(m.gradient[r*m.columns:][:m.columns], x.value, g); x.gradient != nil {
				axpy(x.gradient, m.value[r*m.columns:][:m.columns], g)
			}
		}
	})
	return y
}

func (t *tape) join(parts ...vector) vector {
	size := 0
	for _, p := range parts {
		size += len(p.value)
	}
	y, at := t.vector(size), 0
	for _, p := range parts {
		at += copy(y.value[at:], p.value)
	}
	t.record(func() {
		rest := y.gradient
		for _, p := range parts {
			axpy(p.gradient, rest, 1)
			rest = rest[len(p.value):]
		}
	})
	return y
}

// add adds x to y, which nothing has used yet.
func (t *tape) add(y, x vector) vector {
	axpy(y.value, x.value, 1)
	t.record(func() { axpy(x.gradient, y.gradient, 1) })
	return y
}

func (t *tape) dropout(x vector, rate float32) vector {
	if !t.training {
		return x
	}
	y, factors := t.vector(len(x.value)), t.floats(len(x.value))
	for k := range factors {
		if t.random.Float32() >= rate {
			factors[k] = 1 / (1 - rate)
		}
		y.value[k] = factors[k] * x.value[k]
	}
	t.record(func() {
		for k, g := range y.gradient {
			x.gradient[k] += factors[k] * g
		}
	})
	return y
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// tanh is a Padé approximant, good to four digits.
func tanh(x float32) float32 {
	const flat = 4.97
	if x > flat {
		return 1
	} else if x < -flat {
		return -1
	}
	s := x * x
	return x * (135135 + s*(17325+s*(378+s))) / (135135 + s*(62370+s*(3150+s*28)))
}

func sigmoid(x float32) float32 { return (1 + tanh(x/2)) / 2 }

func (t *tape) tanh(x vector) vector {
	y := t.vector(len(x.value))
	for k, v := range x.value {
		y.value[k] = tanh(v)
	}
	t.record(func() {
		for k, v := range y.value {
			x.gradient[k] += y.gradient[k] * (1 - v*v)
		}
	})
	return y
}

// A memory is the output and the cell of a long short-term memory.
type memory struct{ output, cell vector }

func (t *tape) blank(size int) memory { return memory{t.vector(size), t.vector(size)} }

func (t *tape) remember(m matrix, before memory, x vector) memory {
	n := m.rows / 4
	gates, after := t.affine(m, t.join(x, before.output)), t.blank(n)
	v := gates.value
	for k := range n {
		v[k], v[n+k], v[2*n+k], v[3*n+k] = sigmoid(v[k]), sigmoid(v[n+k]+1), sigmoid(v[2*n+k]), tanh(v[3*n+k])
		after.cell.value[k] = v[n+k]*before.cell.value[k] + v[k]*v[3*n+k]
		after.output.value[k] = v[2*n+k] * tanh(after.cell.value[k])
	}
	t.record(func() {
		for k, g := range after.output.gradient {
			in, keep, out, news, squashed := v[k], v[n+k], v[2*n+k], v[3*n+k], tanh(after.cell.value[k])
			ofCell := after.cell.gradient[k] + g*out*(1-squashed*squashed)
			gates.gradient[k] = ofCell * news * in * (1 - in)
			gates.gradient[n+k] = ofCell * before.cell.value[k] * keep * (1 - keep)
			gates.gradient[2*n+k] = g * squashed * out * (1 - out)
			gates.gradient[3*n+k] = ofCell * in * (1 - news*news)
			before.cell.gradient[k] += ofCell * keep
		}
	})
	return after
}

// softmax turns scores into shares of 1.
func softmax(scores []float32) {
	best, sum := float32(math.Inf(-1)), float32(0)
	for _, s := range scores {
		best = max(best, s)
	}
	for i, s := range scores {
		scores[i] = float32(math.Exp(float64(s - best)))
		sum += scores[i]
	}
	for i := range scores {
		scores[i] /= sum
	}
}

// attend returns the mean of some vectors, weighted by how well each fits a query and
// by a bias for its place.
func (t *tape) attend(all []vector, query, biases vector, place func(i int) int) vector {
	y, shares := t.vector(len(query.value)), t.floats(len(all))
	for i, x := range all {
		shares[i] = productScale*dot(x.value, query.value) + biasScale*biases.value[place(i)]
	}
	softmax(shares)
	for i, x := range all {
		axpy(y.value, x.value, shares[i])
	}
	t.record(func() {
		mean := dot(y.value, y.gradient)
		for i, x := range all {
			g := shares[i] * (dot(x.value, y.gradient) - mean)
			axpy(x.gradient, y.gradient, shares[i])
			axpy(x.gradient, query.value, productScale*g)
			axpy(query.gradient, x.value, productScale*g)
			biases.gradient[place(i)] += biasScale * g
		}
	})
	return y
}

// biasScale lets a bias, which stands alone, learn as fast as a sum of weights does.
const biasScale = 5
