module example.org/trees

go 1.26.0

require github.com/quadring/quadring v0.0.0

// Quadring is not published, so this names a clone of it.
replace github.com/quadring/quadring => ../../..
