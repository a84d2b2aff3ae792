# Times surv_test(). Run it by: scripts/benchmark rank

source("scripts/timing.R")
n <- 1e6
trial <- make_data(n)
trial$site <- sample(20, n, TRUE)
trial$weight <- runif(n, 0.5, 2)
plain <- Surv(time, status) ~ arm
stratified <- Surv(time, status) ~ arm + strata(site)

bytes <- fresh_memory(alist(
  surv_test(plain, trial),
  surv_test(plain, trial, weight),
  surv_test(plain, trial, method = "saddlepoint")
))

against_survdiff <- function(work, formula) {
  calls <- list(
    ours = call("surv_test", formula, quote(trial)),
    survdiff = call("survdiff", formula, quote(trial))
  )
  against(race(calls, turns = 5), "ours", "survdiff", work)
}

# coin is slow enough for one turn to time it.
against_coin <- function(work) {
  times <- race(alist(ours = surv_test(plain, trial, method = "saddlepoint")))
  resampling <- coin::approximate(nresample = 1e6)
  times[["coin"]] <- system.time(
    coin::logrank_test(plain, trial, distribution = resampling)
  )[["elapsed"]]
  against(times, names(times)[1], "coin", work)
}

table <- rbind(
  against_survdiff("Log-rank, n = 1e6", plain),
  against_survdiff("Log-rank, 20 strata, n = 1e6", stratified)
)
trial <- make_data(1000)
table <- rbind(table, against_coin("Saddlepoint, n = 1000"))
trial$status <- rbinom(1000, 1, 0.02)
table <- rbind(table, against_coin("Saddlepoint, n = 1000, 2% events"))

write_speed("rank", peers = "coin", c(markdown_table(table), "", sprintf(
  paste(
    "At n = 1e6 the log-rank test takes %.0f bytes a row, or %.0f with",
    "sampling weights, and the permutation test %.0f."
  ),
  bytes[1] / n, bytes[2] / n, bytes[3] / n
)))
