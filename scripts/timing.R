# What the parts of scripts/benchmark share: data, clocks and tables.

library(saddlesurv)
library(survival)
source("scripts/documents.R")
set.seed(1)

# Exponential times, 30% censored, unsorted and untied, in two arms and with two
# causes.
make_data <- function(n) {
  event <- rexp(n)
  censoring <- rexp(n, 3 / 7)
  status <- 1 * (event <= censoring)
  data.frame(
    time = pmin(event, censoring),
    status = status,
    arm = factor(sample(2, n, TRUE)),
    cause = factor(status * sample(2, n, TRUE, c(0.4, 0.6)))
  )
}

# Exponential times, each seen only at two visits.
two_visits <- function(n) {
  event <- rexp(n)
  first <- runif(n, 0, 1.5)
  second <- first + runif(n)
  Surv(
    ifelse(event < first, 0, ifelse(event < second, first, second)),
    ifelse(event < first, first, ifelse(event < second, second, NA)),
    type = "interval2"
  )
}

formula <- Surv(time, status) ~ 1
fitters <- alist(
  `surv_km, formula` = surv_km(formula, cohort),
  `surv_km, ready Surv` = surv_km(ready),
  `surv_smooth and predict` = predict(surv_smooth(formula, cohort), grid),
  `surv_smooth (saddlepoint) and predict` = predict(
    suppressWarnings(surv_smooth(formula, cohort, method = "saddlepoint")),
    grid
  ),
  surv_hazard = surv_hazard(formula, cohort),
  surv_slud = surv_slud(formula, cohort, rho = 2)
)

# The variables that those calls use, from a data frame.
inputs <- function(rows) {
  list(
    cohort = rows,
    ready = Surv(rows$time, rows$status),
    grid = seq(0, max(rows$time), length.out = 512)
  )
}
use <- function(rows) invisible(list2env(inputs(rows), globalenv()))

elapsed <- function() as.double(Sys.time())

# Median seconds for each call. They take turns, so that drift affects all
# alike, and a quick call is repeated until its turn is long enough to time.
race <- function(calls, turns = 7, now = elapsed) {
  clock <- function(call, repeats) {
    start <- now()
    for (k in seq_len(repeats)) {
      eval(call, globalenv())
    }
    (now() - start) / repeats
  }
  lapply(calls, clock, 1)
  repeats <- ceiling(0.1 / pmax(vapply(calls, clock, 0, 1), 1e-5))
  times <- replicate(
    turns,
    mapply(
      function(call, repeats) {
        gc()
        clock(call, repeats)
      },
      calls,
      repeats
    )
  )
  apply(rbind(times), 1, median)
}

# The rise in the process' peak resident memory during a call, in bytes (Linux).
extra_memory <- function(call) {
  kilobytes <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("[^0-9]", "", line))
  }
  if (!file.exists("/proc/self/clear_refs")) {
    return(NA)
  }
  gc()
  cat("5", file = "/proc/self/clear_refs")
  before <- kilobytes("VmRSS")
  eval(call, globalenv())
  1024 * (kilobytes("VmHWM") - before)
}

# The same for each of `calls`. Memory that a process has freed is used again
# without a rise in its peak, so this comes before any other run, and each call
# has a fork of its own.
fresh_memory <- function(calls) {
  vapply(calls, FUN.VALUE = 0, function(call) {
    parallel::mccollect(parallel::mcparallel(extra_memory(call)))[[1]]
  })
}

show_time <- function(seconds) {
  ifelse(
    seconds < 1,
    paste(signif(1000 * seconds, 3), "ms"),
    paste(signif(seconds, 3), "s")
  )
}

# Rows that set `times[ours]` against `times[peer]`, by name.
against <- function(times, ours, peer, work = ours) {
  data.frame(
    Work = work,
    Time = show_time(times[ours]),
    Peer = peer,
    `Times faster` = paste(signif(times[peer] / times[ours], 3)),
    check.names = FALSE
  )
}

# Rewrites a section of docs/speed.md, and names the versions of the `peers`.
write_speed <- function(name, lines, peers = NULL) {
  version <- function(package) paste(package, packageVersion(package))
  versions <- vapply(peers, version, "")
  write_section("docs/speed.md", name, c(
    lines,
    if (length(peers) > 0L) c("", paste0("With ", toString(versions), "."))
  ))
}

# Rewrites its line about the machine.
write_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- sub(".*: ", "", grep("model name", info, value = TRUE)[1])
  write_section("docs/speed.md", "machine", sprintf(
    "Measured on %d cores (%s), with R %s and survival %s.",
    parallel::detectCores(), processor, getRversion(),
    packageVersion("survival")
  ))
}

# Rewrites the README's line for these `data`, from the `times` of `fitters`.
write_speed_headline <- function(data, times) {
  ratios <- signif(times[["survfit"]] / times[names(fitters)[c(1, 3)]], 2)
  write_headline(paste("Speed on", data), sprintf(
    "`surv_km` %s, `surv_smooth` with `predict` %s", ratios[1], ratios[2]
  ))
}
