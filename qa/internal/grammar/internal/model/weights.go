package model

import "github.com/zeebo/xxh3"

// A feature is the hash of something observed.
type feature uint64

func hash(s string) feature { return feature(xxh3.HashString(s)) }

// and returns the feature of f and g together, in that order.
func (f feature) and(g feature) feature {
	f = (f ^ 0x2545f4914f6cdd1d) * 0x9e3779b97f4a7c15
	return (f ^ f>>29) + g
}

func truth(b bool) feature {
	if b {
		return 1
	}
	return 0
}

// templates appends features to dst, each made distinct from an equal value at
// another place in the list.
func templates(dst []feature, values ...feature) []feature {
	for _, v := range values {
		dst = append(dst, v.and(feature(len(dst))))
	}
	return dst
}

// weights is a table of signed bytes. A feature's weights, one for each class,
// lie side by side where its hash points. No keys are stored: features overlap
// now and then, and training makes up for it.
type weights []byte

func (w weights) row(f feature) int {
	return int(uint64(f*0xbf58476d1ce4e5b9) >> 32 * uint64(len(w)-maxClasses) >> 32)
}

// score adds the weights of the features to the score of each class.
func (w weights) score(features []feature, scores []int32) {
	for _, f := range features {
		for class, weight := range w[w.row(f):][:len(scores)] {
			scores[class] += int32(int8(weight))
		}
	}
}

// score3 is score for three classes, which is where parsing spends its time.
func (w weights) score3(features []feature) (a, b, c int32) {
	for _, f := range features {
		row := (*[3]byte)(w[w.row(f):])
		a, b, c = a+int32(int8(row[0])), b+int32(int8(row[1])), c+int32(int8(row[2]))
	}
	return a, b, c
}

func (w weights) best(features []feature, classes int) int {
	var scores [maxClasses]int32
	w.score(features, scores[:classes])
	return highest(scores[:classes])
}

func highest(scores []int32) (best int) {
	for class, score := range scores {
		if score > scores[best] {
			best = class
		}
	}
	return best
}
