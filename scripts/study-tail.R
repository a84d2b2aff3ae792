# Cuts real series short and predicts their later survival. It rewrites its part
# of docs/accuracy.md. Run it from the project's root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
source("scripts/study-series.R")

predictions <- function(response) {
  time <- response[, 1]
  end <- sort(time, decreasing = TRUE)[ceiling(max(20, 0.05 * length(time)))]
  do.call(rbind, lapply(end / 2:4, function(cut) {
    short <- Surv(pmin(time, cut), response[, 2] == 1 & time <= cut)
    found <- predict(advised_fit(short), end)
    cbind(found, answer = predict(surv_km(response), end)$estimate)
  }))
}

score <- function(series) {
  # A series with no event before its cut gets no limits.
  found <- na.omit(do.call(rbind, lapply(series, predictions)))
  data.frame(
    `Mean absolute error` = round(mean(abs(found$estimate - found$answer)), 3),
    Covered = paste(sum(inside(found, found$answer)), "of", nrow(found)),
    `Interval score` = round(mean(interval_score(found, found$answer)), 2),
    check.names = FALSE
  )
}

held_out_score <- score(other_series)
write_headline("Later survival", held_out_score$Covered)
write_section("docs/accuracy.md", "tail", markdown_table(cbind(
  Series = c("The 12 behind the constants", "16 others"),
  rbind(score(designed_on), held_out_score)
)))
