# CISE's three checks of the store's own operations, on all small trees
go run ./store verify 4
