module github.com/cutmine/cutmine/examples/multicast

go 1.26
