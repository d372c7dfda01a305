package embed

// AddSignature adds weight times the signature of a hash to sum. A signature is
// a vector of 1 and -1 that looks random, so those of two hashes are nearly
// orthogonal, and sums of them keep the cosines of the sets that they stand for.
func AddSignature(sum []float32, hash uint64, weight float32) {
	signs := [2]float32{-weight, weight}
	var bits uint64
	for i := range sum {
		if i%64 == 0 { // SplitMix64
			hash += 0x9e3779b97f4a7c15
			bits = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
			bits = (bits ^ bits>>27) * 0x94d049bb133111eb
			bits ^= bits >> 31
		}
		sum[i] += signs[bits&1]
		bits >>= 1
	}
}
