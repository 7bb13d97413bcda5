package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Blob;
import dev.holdfast.Counter;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Blobs, collections and counters. {@code -Dholdfast.blobMegabytes=1024 -Dholdfast.heap=64m} tries
 * a gigabyte.
 */
abstract class LargeDataBehaviour extends Behaviour {
  @TempDir Path temporary;

  @Test
  void aBlobLargerThanTheHeapIsStoredReadVerifiedAndCollectedAndLeavesNoFile() throws Exception {
    runInSmallHeap(Integer.getInteger("holdfast.blobMegabytes", 64));
  }

  @Test
  void anotherJvmWalksAListLargerThanItsHeapAndFindsTheElementsOfASet() throws Exception {
    LargeData.Archive archive = new LargeData.Archive();
    IntStream.range(0, LargeData.ROWS).mapToObj(LargeData.Row::of).forEach(archive.rows::add);
    for (int i = 0; i < 100; i++) {
      Collections.addAll(
          archive.elements,
          new LargeData.Visitor(),
          LargeData.Row.of(i),
          TimeUnit.values()[i % 7],
          "text " + i,
          i);
    }
    archive.set.addAll(archive.elements);
    wire.stopRecording();
    store.write(ws -> ws.setRoot("archive", archive));
    runInSmallHeap(0);
  }

  @Test
  void twoProgramsAddToACounterWithoutConflict() {
    store.write(ws -> ws.setRoot("visits", new Counter()));
    Workspace workspace = closing(store.workspace());
    workspace.root("visits", Counter.class).add(2);
    writeElsewhere(ws -> ws.root("visits", Counter.class).add(40));
    workspace.commit();
    assertThat(workspace.root("visits", Counter.class).get()).isEqualTo(42);
  }

  @Test
  void aCommitThatIsInterruptedMidwaySendsItsBlobAndSetAgain() {
    reopen(Options.defaults().withMemoryBytes(64 << 20));
    byte[] content = new byte[5 << 20];
    new Random(1).nextBytes(content);
    LargeData.Archive archive = new LargeData.Archive();
    Collections.addAll(
        archive.elements, new LargeData.Visitor(), Blob.of(new ByteArrayInputStream(content)));
    archive.set.addAll(archive.elements);
    wire.onNext("stage", Supplier::get);
    wire.onNext(
        "stage",
        call -> {
          throw new StoreException(ErrorCode.UNAVAILABLE, "the test refuses one stage");
        });
    store.write(ws -> ws.setRoot("archive", archive));
    assertThat(wire.stages()).hasSizeGreaterThan(2);

    reopen();
    LargeData.Archive loaded = store.read(ws -> ws.root("archive", LargeData.Archive.class));
    assertThat(loaded.set).hasSize(2).matches(set -> loaded.set.containsAll(loaded.elements));
    assertThat(((Blob) loaded.elements.get(1)).bytes()).isEqualTo(content);
  }

  private void runInSmallHeap(int blobMegabytes) throws Exception {
    store.close();
    List<String> command = new ArrayList<>();
    Collections.addAll(
        command,
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-Xmx" + System.getProperty("holdfast.heap", "48m"),
        "-XX:TieredStopAtLevel=1",
        "-XX:+ExitOnOutOfMemoryError",
        "-Djava.io.tmpdir=" + temporary,
        "-cp",
        System.getProperty("java.class.path"),
        LargeData.class.getName(),
        Integer.toString(blobMegabytes));
    command.addAll(backend.handOver());
    Process program = new ProcessBuilder(command).redirectErrorStream(true).start();
    closing(() -> program.destroyForcibly().waitFor());
    String output = new String(program.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(program.waitFor()).as(output).isZero();
    output.lines().filter(line -> line.startsWith("blob ")).forEach(System.out::println);
    assertThat(temporary).isEmptyDirectory();
  }
}
