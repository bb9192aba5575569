# make grade HW=hw1 FROM=submissions.zip [DATA=folder] [OPTIONS="--timeout 60"]
# The shell expands these from its environment, so that paths may hold spaces and quotes.
given = $(and $(filter command,$(origin $1)),$(value $1))
data = $(if $(call given,DATA),--data "$$DATA")

.PHONY: assignments grade mark

assignments: $(SETUP)
	@$(PYTHON) -m course release $(OPTIONS)

grade: $(SETUP)
	@test -n "$$HW" || { echo "Name the assignment: make grade HW=hw1 FROM=submissions.zip" >&2; exit 2; }
	@$(PYTHON) -m course grade "$$HW" $(if $(call given,FROM),"$$FROM") $(data) $(OPTIONS)

mark: $(SETUP)
	@$(PYTHON) -m course mark $(data) $(OPTIONS)
