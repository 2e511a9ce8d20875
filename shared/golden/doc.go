// Package golden holds files that earlier builds wrote, and the tests that open
// them. Each folder of testdata is one build's set, and never changes: a format
// that grows gets a new set beside the old ones.
//
//	.ci/netns go test ./shared/golden -run AddASet -add NAME
package golden
