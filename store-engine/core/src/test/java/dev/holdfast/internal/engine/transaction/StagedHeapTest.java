package dev.holdfast.internal.engine.transaction;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class StagedHeapTest {
  @Test
  void refusesGrowthOnlyWhileOthersNeedTheRoom() {
    StagedHeap heap = new StagedHeap(4 << 20);
    heap.resize("a", 3 << 20);
    heap.resize("b", 1 << 20);
    assertThatThrownBy(() -> heap.resize("b", 2 << 20)).hasMessageContaining("limit of 4 MiB");

    heap.resize("a", 0);
    heap.resize("b", 5 << 20);
    heap.resize("c", 0);
    assertThatThrownBy(() -> heap.resize("c", 1)).hasMessageContaining("limit of 4 MiB");
  }
}
