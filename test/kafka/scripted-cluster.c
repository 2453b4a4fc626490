// librdkafka's mock cluster, with the faults that kcat gives no way to ask for.
// It prints its addresses, then obeys one command a line and answers each, until its input ends.
#include <rdkafka.h>
#include <rdkafka_mock.h>
#include <stdio.h>
#include <stdlib.h>

// The mock spends one error on each request, so a lasting refusal is a long run of them.
enum { REFUSALS = 10000 };

static rd_kafka_resp_err_t obey(rd_kafka_mock_cluster_t *cluster, const char *line) {
  char topic[250];
  int number, api, code;

  if (sscanf(line, "create-topic %249s", topic) == 1)
    return rd_kafka_mock_topic_create(cluster, topic, 1, 1);
  if (sscanf(line, "delete-topic %249s", topic) == 1)
    return rd_kafka_mock_topic_delete(cluster, topic);
  if (sscanf(line, "delete-records %249s %d", topic, &number) == 2)
    return rd_kafka_mock_partition_delete_records(cluster, topic, 0, number);
  if (sscanf(line, "advertise-port %d", &number) == 1) {
    rd_kafka_mock_broker_set_host_port(cluster, 1, "127.0.0.1", number);
    return RD_KAFKA_RESP_ERR_NO_ERROR;
  }
  if (sscanf(line, "refuse-topic %249s %d", topic, &code) == 2) {
    rd_kafka_mock_topic_set_error(cluster, topic, code);
    return RD_KAFKA_RESP_ERR_NO_ERROR;
  }
  if (sscanf(line, "refuse-requests %d %d", &api, &code) == 2) {
    for (int count = 0; count < REFUSALS; count++)
      rd_kafka_mock_push_request_errors(cluster, api, 1, code);
    return RD_KAFKA_RESP_ERR_NO_ERROR;
  }
  return RD_KAFKA_RESP_ERR__INVALID_ARG;
}

int main(int argc, char **argv) {
  char text[512];
  rd_kafka_conf_t *settings = rd_kafka_conf_new();
  rd_kafka_conf_set(settings, "log_level", "0", NULL, 0);
  rd_kafka_t *host = rd_kafka_new(RD_KAFKA_PRODUCER, settings, text, sizeof text);
  rd_kafka_mock_cluster_t *cluster = rd_kafka_mock_cluster_new(host, argc > 1 ? atoi(argv[1]) : 1);
  rd_kafka_mock_set_controller_id(cluster, 1);
  rd_kafka_mock_group_initial_rebalance_delay_ms(cluster, 100);

  setvbuf(stdout, NULL, _IOLBF, 0);
  puts(rd_kafka_mock_cluster_bootstraps(cluster));
  while (fgets(text, sizeof text, stdin)) puts(rd_kafka_err2name(obey(cluster, text)));
  return 0;
}
