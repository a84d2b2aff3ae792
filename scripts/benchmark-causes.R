# Times surv_incidence(). Run it by: scripts/benchmark causes

source("scripts/timing.R")
n <- 1e6
cohort <- make_data(n)
cohort$code <- as.integer(cohort$cause) - 1
cohort$entry <- runif(n)
cohort$exit <- cohort$entry + cohort$time + 0.001

calls <- alist(
  `One group` = surv_incidence(Surv(time, cause) ~ 1, cohort),
  `Two groups` = surv_incidence(Surv(time, cause) ~ arm, cohort),
  `Delayed entry` = surv_incidence(Surv(entry, exit, cause) ~ 1, cohort),
  `One group, smoothed` =
    surv_smooth(surv_incidence(Surv(time, cause) ~ 1, cohort))
)
bytes <- fresh_memory(calls)
peer <- alist(cuminc = cmprsk::cuminc(cohort$time, cohort$code))
times <- race(c(calls, peer))

write_speed("causes", peers = "cmprsk", c(
  markdown_table(against(times, names(calls)[1], "cuminc")),
  "",
  markdown_table(data.frame(
    Work = names(calls),
    Time = show_time(times[names(calls)]),
    `Bytes a row` = round(bytes / n),
    check.names = FALSE
  ))
))
