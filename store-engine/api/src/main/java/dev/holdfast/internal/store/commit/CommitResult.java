package dev.holdfast.internal.store.commit;

import java.util.Map;
import java.util.OptionalLong;

/**
 * The answer to a commit, given once it is durable.
 *
 * @param seq the commit's number; the service's current number if the commit wrote nothing
 * @param ids by label, for the objects that this request created, in their order
 * @param stamp present if the change set named a registered client
 */
public record CommitResult(long seq, Map<String, Long> ids, OptionalLong stamp) {}
