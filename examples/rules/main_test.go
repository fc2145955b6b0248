package main

// The same day in scenarios.yaml gives the same fine.
func Example() {
	main()
	// Output: due 11 Jan, back 27 Jan: 16 days, doubling each week is 7.25
}
