# Lints every R file and vignette, and fails if there is anything to say.

# The scripts share these files, and lintr looks names up on the search path.
shared <- attach(NULL, name = "scripts")
for (name in c("documents", "timing", "study-models")) {
  sys.source(file.path("scripts", paste0(name, ".R")), shared)
}

library(lintr)
library(testthat)
invisible(source_test_helpers("tests/testthat", globalenv()))

folders <- c("R", "tests", "vignettes", "scripts", "tools")
files <- dir(folders, "\\.(R|Rmd)$", full.names = TRUE, recursive = TRUE)
found <- parallel::mclapply(files, lint, mc.cores = 2)
invisible(lapply(found, print))
cat(sum(lengths(found)), "lints in", length(files), "files\n")

# Of two definitions with one name, R silently keeps the one that it reads last.
defined_in <- function(file) {
  is_assignment <- function(x) is.call(x) && identical(x[[1]], quote(`<-`))
  targets <- lapply(Filter(is_assignment, as.list(parse(file))), `[[`, 2)
  names <- as.character(Filter(is.symbol, targets))
  data.frame(name = names, file = rep(file, length(names)))
}
# The tests' helpers would hide the package's functions in the same way.
sources <- Sys.glob(c("R/*.R", "tests/testthat/helper-*.R"))
defined <- do.call(rbind, lapply(sources, defined_in))
places <- split(defined$file, defined$name)
repeated <- places[lengths(places) > 1]
for (name in names(repeated)) {
  cat(name, "is defined more than once:", toString(repeated[[name]]), "\n")
}
quit(status = as.integer(sum(lengths(found)) + length(repeated) > 0))
