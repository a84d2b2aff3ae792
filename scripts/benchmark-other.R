# Times beta-product limits, rate tables, many groups, interval censoring and
# threads. Run it by: scripts/benchmark other

source("scripts/timing.R")

table <- NULL
for (n in c(1e4, 1e6)) {
  cohort <- make_data(n)
  times <- race(alist(
    ours = surv_km(formula, cohort, conf.type = "beta"),
    `The usual limits` = surv_km(formula, cohort)
  ))
  work <- paste0("surv_km, beta-product limits, n = 1e", log10(n))
  table <- rbind(table, against(times, "ours", names(times)[2], work))
}

people <- data.frame(
  make_data(1e5),
  age = runif(1e5, 40, 80) * 365.25,
  sex = sample(c("male", "female"), 1e5, TRUE),
  year = as.Date("1990-01-01") + sample(3650, 1e5, TRUE)
)
arms <- Surv(time, status) ~ arm
rates <- race(turns = 3, alist(
  with = surv_smooth(arms, people, background = survexp.us, time.unit = "y"),
  without = surv_smooth(arms, people),
  survexp = for (own in split(people, people$arm)) {
    survexp(~1, own, times = 365.25 * 0:75)
  }
))
rates[["ours"]] <- rates[["with"]] - rates[["without"]]

grouped <- lapply(c(1e3, 1e4), function(groups) {
  group <- factor(sample(rep(seq_len(groups), 20)))
  cbind(make_data(20 * groups), group)
})
groups <- race(turns = 5, alist(
  ours = surv_km(Surv(time, status) ~ group, grouped[[1]]),
  more = surv_km(Surv(time, status) ~ group, grouped[[2]]),
  survfit = survfit(Surv(time, status) ~ group, grouped[[1]])
))

visits <- two_visits(500)
turnbull <- race(turns = 3, alist(
  ours = surv_turnbull(visits, boot = 0),
  survfit = survfit(visits ~ 1)
))

study <- function(threads) {
  before <- options(saddlesurv.threads = threads)
  on.exit(options(before))
  surv_study(n = c(50, 1000), runs = 100)
}
threads <- race(alist(ours = study(2), `One thread` = study(1)), turns = 3)

table <- rbind(
  table,
  against(rates, "ours", "survexp", "What a rate table adds, n = 1e5"),
  against(groups, "ours", "survfit", "surv_km, 1,000 groups of 20"),
  against(turnbull, "ours", "survfit", "surv_turnbull, n = 500"),
  against(threads, "ours", "One thread", "surv_study, two threads")
)
write_speed("other", c(markdown_table(table), "", sprintf(
  "Ten times as many groups take %.1f times as long.",
  groups[["more"]] / groups[["ours"]]
)))
