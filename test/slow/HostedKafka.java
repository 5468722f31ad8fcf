import java.util.List;
import java.util.Map;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses topics as hosted services do. The start of a topic's name says which one. */
public class HostedKafka implements CreateTopicPolicy {
  private static final List<String> ALTERABLE =
      List.of("cleanup.policy", "compression.type", "max.message.bytes", "retention.bytes", "retention.ms");

  @Override
  public void validate(RequestMetadata request) {
    request.configs().forEach((name, value) -> {
      String service = request.topic().split("-")[0];
      if (service.equals("confluent") && name.equals("segment.bytes") && Long.parseLong(value) < 52428800)
        throw new PolicyViolationException(
            "Config property 'segment.bytes' with value '" + value + "' is lower than the minimum allowed value of 52428800.");
      if (service.equals("msk") && !ALTERABLE.contains(name))
        throw new InvalidConfigurationException(
            "Amazon MSK Serverless can't alter topic configuration " + name + ". Only these are alterable: " + ALTERABLE);
      if (service.equals("terse") && name.startsWith("segment.")) throw new PolicyViolationException("Not here");
      if (service.equals("capped") && name.equals("retention.ms") && value.equals("-1"))
        throw new PolicyViolationException("retention.ms must be a week at most");
    });
  }

  @Override
  public void configure(Map<String, ?> configs) {}

  @Override
  public void close() {}
}
