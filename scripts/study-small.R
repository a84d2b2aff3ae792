# Measures the beta-product limits, the melded limits and the risk-set test in
# small samples, and rewrites the figures in docs/inference.md. With the
# package installed, run it from the project's root:
# Rscript scripts/study-small.R

library(saddlesurv)
source("scripts/documents.R")
page <- "docs/inference.md"
percent <- function(share) sprintf("%.1f", 100 * share)

# One row for each cell, each from a seed of its own.
by_cell <- function(cells, row) {
  rows <- parallel::mclapply(seq_len(nrow(cells)), mc.cores = 2, function(k) {
    set.seed(k)
    do.call(row, cells[k, ])
  })
  markdown_table(do.call(rbind, rows))
}

# Events have the mean 2, and censoring is uniform up to `end`.
ends <- c(light = 10, heavy = 3)
cells <- expand.grid(
  n = c(10, 30, 100, 300),
  censoring = names(ends),
  stringsAsFactors = FALSE
)
draw <- function(n, end, mean = 2) {
  event <- rexp(n, 1 / mean)
  lost <- runif(n, 0, end)
  data.frame(time = pmin(event, lost), status = event <= lost)
}
shares <- c(0.0003, 0.003, 0.01, 0.03, 1:9 / 10, 0.99)

# A missing limit is a miss, and scores as the end of the range.
covers <- function(table, truth) {
  (table$conf.low <= truth & truth <= table$conf.high) %in% TRUE
}
interval_score <- function(table, truth) {
  low <- ifelse(is.na(table$conf.low), 0, table$conf.low)
  high <- ifelse(is.na(table$conf.high), 1, table$conf.high)
  high - low + 40 * (pmax(low - truth, 0) + pmax(truth - high, 0))
}

one_curve <- function(n, censoring) {
  types <- c("log", "log-log", "beta", "beta-mid")
  times <- ends[[censoring]] * shares
  truth <- exp(-times / 2)
  runs <- replicate(10000, {
    data <- draw(n, ends[[censoring]])
    seen <- Surv(data$time, data$status)
    vapply(types, FUN.VALUE = numeric(length(times) + 2), function(type) {
      fit <- surv_km(seen, conf.type = type)
      table <- predict(fit, times, extend = TRUE)
      median <- median(fit)
      missed <- c(median$conf.low > log(4), median$conf.high < log(4))
      c(
        mean(interval_score(table, truth)),
        !any(missed, na.rm = TRUE),
        covers(table, truth)
      )
    })
  })
  means <- rowMeans(runs, dims = 2)
  least <- percent(apply(means[-1:-2, ], 2, min))
  scores <- sprintf("%.2f", means[1, ] / means[1, "log-log"])
  data.frame(
    n = n,
    Censoring = censoring,
    t(stats::setNames(paste0(least, " (", scores, ")"), types)),
    "Median, beta" = percent(means[2, "beta"]),
    check.names = FALSE
  )
}

two_curves <- function(n, censoring) {
  times <- ends[[censoring]] * shares[c(2, 4, 6, 9, 13)]
  truth <- cbind(exp(-times / 2), exp(-times / 3))
  contrasts <- list(
    list("survival", "difference", truth[, 2] - truth[, 1]),
    list("survival", "ratio", truth[, 2] / truth[, 1]),
    list("cdf", "ratio", (1 - truth[, 2]) / (1 - truth[, 1]))
  )
  runs <- replicate(2000, {
    data <- rbind(draw(n, ends[[censoring]]), draw(n, ends[[censoring]], 3))
    data$arm <- rep(1:2, each = n)
    judge <- function(contrast, type) {
      fit <- surv_km(Surv(time, status) ~ arm, data, conf.type = type)
      table <- suppressWarnings(
        surv_compare(fit, times, contrast[[1]], contrast[[2]], extend = TRUE)
      )
      covers(table, contrast[[3]])
    }
    cbind(
      if (any(data$status)) judge(contrasts[[1]], "log") else FALSE,
      vapply(contrasts, judge, logical(5), "beta"),
      judge(contrasts[[1]], "beta-mid")
    )
  })
  least <- percent(apply(rowMeans(runs, dims = 2), 2, min))
  names(least) <- c(
    "Difference, usual",
    "Difference, melded",
    "Ratio, melded",
    "Risk ratio, melded",
    "Difference, mid-p"
  )
  data.frame(n = n, Censoring = censoring, t(least), check.names = FALSE)
}

# The first group's upper mid-p-value, by convolving its chance at each event.
convolved <- function(time, status, first) {
  chances <- vapply(time[status], function(t) mean(first[time >= t]), 0)
  add <- function(law, p) c(law * (1 - p), 0) + c(0, law * p)
  law <- Reduce(add, chances, 1)
  sum(law * (1 + sign(seq_along(law) - 1 - sum(status & first)))) / 2
}

one_design <- function(small, large, own, other) {
  first <- rep(c(TRUE, FALSE), c(small, large))
  runs <- replicate(10000, {
    event <- rexp(small + large)
    lost <- rexp(small + large) / ifelse(first, own, other)
    data <- data.frame(time = pmin(event, lost), status = event <= lost, first)
    p <- function(...) {
      formula <- Surv(time, status) ~ first
      # A sample whose score has no variance is refused, and rejects nothing.
      tryCatch(
        surv_test(formula, data, alternative = "greater", ...)$p.value,
        saddlesurv_error = function(error) 0.5
      )
    }
    warned <- FALSE
    permuted <- withCallingHandlers(
      p(method = "saddlepoint"),
      saddlesurv_warning = function(warning) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      }
    )
    risk <- p(method = "saddlepoint", null = "risk-set")
    c(p(), permuted, risk, convolved(data$time, data$status, first), warned)
  })
  sides <- function(p) toString(percent(c(mean(p < 0.025), mean(p > 0.975))))
  smaller <- pmin(runs[3:4, ], 1 - runs[3:4, ])
  errors <- abs(smaller[1, ] / smaller[2, ] - 1)[smaller[2, ] < 0.2]
  data.frame(
    Sizes = toString(c(small, large)),
    Censoring = toString(c(own, other)),
    Normal = sides(runs[1, ]),
    Permutation = sides(runs[2, ]),
    Warned = percent(mean(runs[5, ])),
    "Risk set" = sides(runs[3, ]),
    Error = sprintf("%s (%.0f)", percent(median(errors)), 100 * max(errors)),
    check.names = FALSE
  )
}

designs <- data.frame(
  small = c(3, 10, 10, 10, 20),
  large = c(60, 100, 100, 100, 200),
  own = c(0.4, 0.4, 0, 2, 0.1),
  other = c(0.4, 0.4, 2, 0, 4)
)
write_section(page, "tests", by_cell(designs, one_design))
write_section(page, "limits", by_cell(cells, one_curve))
write_section(page, "melded", by_cell(cells, two_curves))

# The trend test's size, when follow-up ends at a number of events.
trend_size <- function(sizes, events) {
  dose <- rep(c(0, 1, 10, 100), sizes)
  p <- replicate(2000, {
    surv_test(
      Surv(pmin(time, events), time <= events) ~ dose,
      data.frame(time = sample(length(dose)), dose),
      trend = TRUE, method = "saddlepoint", alternative = "greater"
    )$p.value
  })
  sprintf("%.1f", 100 * mean(p <= 0.025))
}
designs <- list(c(50, 50, 5, 2), c(100, 10, 3, 1), c(15, 15, 15, 15))
events <- c(`2 events` = 2, `5` = 5, `10` = 10, `20` = 20, `50` = 50)
set.seed(1)
write_section("docs/inference.md", "trend", markdown_table(data.frame(
  Sizes = vapply(designs, toString, ""),
  sapply(events, function(count) vapply(designs, trend_size, "", count)),
  check.names = FALSE
)))
