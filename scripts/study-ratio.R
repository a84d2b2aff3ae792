# The limits of the overall hazard ratio in small trials. It rewrites a table in
# docs/inference.md. Run it from the project's root: scripts/study ratio

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
runs <- 4000

# The second group's hazard is 1, and follow-up is uniform up to `end`.
designs <- data.frame(
  first = c(5, 10, 100),
  second = c(60, 10, 100),
  ratio = c(1, 0.2, 0.2),
  end = c(3, 3, 0.12)
)

results <- in_parallel(
  split(designs, seq_len(nrow(designs))),
  function(design) {
    arm <- rep(2:1, c(design$first, design$second))
    rowMeans(replicate(runs, {
      repeat {
        event <- rexp(length(arm), c(1, design$ratio)[arm])
        end <- runif(length(arm), 0, design$end)
        if (any(event <= end)) break
      }
      data <- data.frame(arm, time = pmin(event, end), status = event <= end)
      misses <- function(method) {
        found <- suppressWarnings(surv_hr(
          Surv(time, status) ~ arm,
          data,
          method = method
        ))
        c(
          isTRUE(found$conf.low > design$ratio),
          isTRUE(found$conf.high < design$ratio),
          !isTRUE(found$conf.high <= 50)
        )
      }
      c(sum(data$status), misses("normal"), misses("saddlepoint"))
    }))
  }
)
percent <- function(rows) {
  sapply(results, function(x) toString(sprintf("%.1f", 100 * x[rows])))
}
write_section(
  "docs/inference.md",
  "ratio",
  markdown_table(data.frame(
    Sizes = paste(designs$first, "against", designs$second),
    `True ratio` = paste(designs$ratio),
    `Mean events` = round(sapply(results, `[`, 1)),
    Normal = percent(2:4),
    Saddlepoint = percent(5:7),
    check.names = FALSE
  ))
)
