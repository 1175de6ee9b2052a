# Turns models into CSV files. `make -j` works, and a model that fails leaves no file behind.
LEDE ?= lede
MODELS := rbc new_keynesian arma

all: $(MODELS:%=results/%.irf.csv) $(MODELS:%=results/%.moments.csv)

results/%.irf.csv: %.mod | results
	$(LEDE) irf $< --periods 40 -o $@

results/%.moments.csv: %.mod | results
	$(LEDE) moments $< -o $@

results:
	mkdir -p $@
