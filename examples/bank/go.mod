module github.com/cutmine/cutmine/examples/bank

go 1.26
