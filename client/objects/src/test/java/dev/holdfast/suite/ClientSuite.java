package dev.holdfast.suite;

import dev.holdfast.Holdfast;
import org.junit.jupiter.api.Nested;

/**
 * All that a {@link Holdfast} does, wherever its service is. A subclass says where, by extending
 * itself with its {@link Backends}.
 */
public abstract class ClientSuite {
  @Nested
  class CommitTests extends CommitBehaviour {}

  @Nested
  class DeltaTests extends DeltaBehaviour {}

  @Nested
  class FetchTests extends FetchBehaviour {}

  @Nested
  class FieldAccessTests extends FieldAccessBehaviour {}

  @Nested
  class GraphTests extends GraphBehaviour {}

  @Nested
  class IndexedSetTests extends IndexedSetBehaviour {}

  @Nested
  class InPlaceTests extends InPlaceBehaviour {}

  @Nested
  class KeptValueTests extends KeptValueBehaviour {}

  @Nested
  class LargeDataTests extends LargeDataBehaviour {}

  @Nested
  class MappingTests extends MappingBehaviour {}

  @Nested
  class MigrationTests extends MigrationBehaviour {}

  @Nested
  class PastTests extends PastBehaviour {}

  @Nested
  class CommitLogTests extends CommitLogBehaviour {}

  @Nested
  class ProcessTests extends ProcessBehaviour {}

  @Nested
  class ReachabilityTests extends ReachabilityBehaviour {}

  @Nested
  class ReplicaTests extends ReplicaBehaviour {}

  @Nested
  class TransactionTests extends TransactionBehaviour {}

  @Nested
  class WorkspaceTests extends WorkspaceBehaviour {}

  @Nested
  class DirectFieldTests extends DirectFieldBehaviour {}

  @Nested
  class TwinTests extends TwinBehaviour {}

  @Nested
  class UntrackedChangeTests extends UntrackedChangeBehaviour {}
}
