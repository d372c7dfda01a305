package model

import "math"

// A perceptron learns weights, and their average over time, which generalises better.
type perceptron struct {
	weights
	// timed is the sum of each weight's changes, multiplied by their times.
	timed []int64
	time  int64
}

func newPerceptron(size int) *perceptron {
	return &perceptron{weights: make(weights, size), timed: make([]int64, size), time: 1}
}

func (p *perceptron) update(features []feature, class, change int) {
	for _, f := range features {
		i := p.row(f) + class
		if w := int(int8(p.weights[i])) + change; math.MinInt8 <= w && w <= math.MaxInt8 {
			p.weights[i] = byte(w)
			p.timed[i] += int64(change) * p.time
		}
	}
}

// learn moves towards the right class unless that already wins by the margin.
func (p *perceptron) learn(features []feature, classes, right int, margin int32) {
	var scores [maxClasses]int32
	p.score(features, scores[:classes])
	scores[right] -= margin
	if rival := highest(scores[:classes]); rival != right {
		p.update(features, right, 1)
		p.update(features, rival, -1)
	}
	p.time++
}

// average returns the mean weights, rounded to steps of 1/precision. A finer
// step makes a larger file.
func (p *perceptron) average(precision int64) weights {
	mean := make(weights, len(p.weights))
	for i, w := range p.weights {
		sum := precision * (int64(int8(w))*p.time - p.timed[i])
		half := p.time / 2
		if sum < 0 {
			half = -half
		}
		mean[i] = byte(min(max((sum+half)/p.time, math.MinInt8), math.MaxInt8))
	}
	return mean
}
