# The accuracy study's smooth models. Run it from the root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
page <- "docs/accuracy.md"
sizes <- c(10, 50, 100, 1000, 5000)
set.seed(1)

of <- function(study, name) as.data.frame(study)[study$estimator == name, ]
quartiles <- function(rows, name) as.matrix(rows[paste0(name, c(25, 50, 75))])

# A table with a row for each model and a column for each sample size.
by_cell <- function(rows, values) {
  cells <- tapply(values, list(droplevels(rows$model), rows$n), identity)
  colnames(cells) <- paste(
    "n =",
    format(unique(rows$n), big.mark = ",", scientific = FALSE, trim = TRUE)
  )
  markdown_table(data.frame(
    Model = rownames(cells),
    cells,
    check.names = FALSE
  ))
}

ratio_section <- function(rows) {
  c(
    by_cell(rows, two(rows$survival.ratio)),
    "",
    paste0(
      "Geometric mean ",
      two(geometric_mean(rows$survival.ratio)),
      "; worst ",
      two(max(rows$survival.ratio)),
      ". The largest Monte Carlo error of a ratio is ",
      formatC(max(rows$survival.ratio.se), 3, format = "f"),
      "."
    )
  )
}

interval_section <- function(study) {
  ours <- of(study[study$n >= 50, ], "adaptive")
  widths <- quartiles(ours, "width") /
    quartiles(of(study[study$n >= 50, ], "km"), "width")
  by_model <- function(x, f) tapply(apply(x, 1, f), droplevels(ours$model), f)
  markdown_table(data.frame(
    Model = unique(ours$model),
    `Survival, least coverage` = round(
      100 * by_model(quartiles(ours, "cover"), min),
      1
    ),
    `Width over Kaplan-Meier's, most` = two(by_model(widths, max)),
    `Hazard, least coverage` = round(
      100 * by_model(quartiles(ours, "hazard"), min),
      1
    ),
    check.names = FALSE
  ))
}

main <- surv_study(n = sizes, runs = 1000)
large <- surv_study(n = 1e5, runs = 100, estimators = c("km", "adaptive"))
adaptive <- of(main, "adaptive")
write_section(page, "survival", ratio_section(adaptive))
write_section(
  page,
  "large",
  with(
    of(large, "adaptive"),
    paste0(
      "At n = 100,000 the ratios run from ",
      two(min(survival.ratio)),
      " to ",
      two(max(survival.ratio)),
      "."
    )
  )
)
write_section(page, "intervals", interval_section(main))

logspline <- function(time, status) {
  capture.output(
    fit <- if (all(status == 1)) {
      logspline::oldlogspline(time, lbound = 0)
    } else {
      logspline::oldlogspline(time[status == 1], time[status == 0], lbound = 0)
    }
  )
  list(
    survival = function(t) 1 - logspline::poldlogspline(t, fit),
    density = function(t) logspline::doldlogspline(t, fit)
  )
}
# logspline is slow, so the models share the cores.
versus <- parallel::mclapply(levels(main$model), mc.cores = 2, function(name) {
  set.seed(match(name, levels(main$model)))
  estimators <- list("km", "adaptive", logspline = logspline)
  suppressWarnings(surv_study(name, sizes[-1], 50, estimators = estimators))
})
versus <- do.call(rbind, versus)
rival <- function(study, name) {
  over <- of(study, "adaptive")[c("survival.mise", "density.mise")] /
    of(study, name)[c("survival.mise", "density.mise")]
  data.frame(
    Rival = name,
    Survival = two(geometric_mean(over[[1]])),
    Density = two(geometric_mean(over[[2]])),
    `Cells lost, survival` = paste(sum(over[[1]] > 1), "of", nrow(over)),
    `Cells lost, density` = paste(sum(over[[2]] > 1), "of", nrow(over)),
    `Runs failed` = sum(of(study, "km")$runs - of(study, name)$runs),
    check.names = FALSE
  )
}
write_section(
  page,
  "rivals",
  markdown_table(rbind(
    rival(main, "saddlepoint"),
    rival(main, "presmooth"),
    rival(versus, "logspline")
  ))
)

others <- surv_study(
  held_out,
  sizes,
  runs = 1000,
  estimators = c("km", "adaptive")
)
ratios <- of(others, "adaptive")$survival.ratio
write_headline("by simulation (", sprintf(
  "%s on average, %s at worst", two(geometric_mean(ratios)), two(max(ratios))
))
write_section(
  page,
  "held out",
  c(
    ratio_section(of(others, "adaptive")),
    "",
    interval_section(others)
  )
)
