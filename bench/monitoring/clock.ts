// A proxy in front of Prometheus whose clock can be moved. The command goes by its server's clock, so days of following
// take minutes.
