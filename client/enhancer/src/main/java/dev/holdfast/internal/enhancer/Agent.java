package dev.holdfast.internal.enhancer;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.V17;

import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;

/** Enhances classes as they load, given {@code -javaagent:holdfast-enhancer.jar}. Thread-safe. */
public final class Agent implements ClassFileTransformer {
  private static final String INDEX_PROPERTY = "holdfast.agent.types";
  private static final String OWN_PACKAGE = "dev/holdfast/internal/enhancer/";

  private final Map<ClassLoader, ConcurrentMap<String, Optional<ClassShape>>> shapes =
      Collections.synchronizedMap(new WeakHashMap<>());

  private Agent() {}

  /** Called by the JVM before the program's main method. */
  public static void premain(@Nullable String arguments, Instrumentation instrumentation)
      throws IOException {
    Agent agent = new Agent();
    ClassLoader loader = ClassLoader.getSystemClassLoader();
    TypeIndex index = ClassPathScan.index(new LoaderClassPath(loader, agent.shapesOf(loader)));
    Path file = Files.createTempFile("holdfast-types", ".txt");
    file.toFile().deleteOnExit();
    Files.write(file, index.bytes());
    System.setProperty(INDEX_PROPERTY, file.toString());
    instrumentation.addTransformer(agent);
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] classFile) {
    if (loader == null
        || isJdk(module, loader, name)
        || (name != null && name.startsWith(OWN_PACKAGE))) {
      return null;
    }
    try {
      ClassShape shape = ClassShape.of(classFile);
      ConcurrentMap<String, Optional<ClassShape>> known = shapesOf(loader);
      known.put(shape.name(), Optional.of(shape));
      Hierarchy hierarchy = new Hierarchy(shape, new LoaderClassPath(loader, known));
      return ClassEnhancer.enhance(classFile, hierarchy).orElse(null);
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      // A logger cannot be used here, since its own classes may be loading.
      System.err.println(
          "Holdfast cannot enhance "
              + EnhancedNames.binary(String.valueOf(name))
              + ": "
              + (e instanceof EnhancementException ? e.getMessage() : e.toString()));
      return refusal();
    }
  }

  private ConcurrentMap<String, Optional<ClassShape>> shapesOf(ClassLoader loader) {
    return shapes.computeIfAbsent(loader, key -> new ConcurrentHashMap<>());
  }

  private static boolean isJdk(Module module, ClassLoader loader, @Nullable String name) {
    return loader.equals(ClassLoader.getPlatformClassLoader())
        || (module.isNamed() && module.getName().startsWith("jdk."))
        || (name != null && name.startsWith("jdk/"));
  }

  /**
   * Returns a class file that the JVM refuses, with an error that quotes the wrong class name. An
   * exception would not do: the JVM ignores it and runs the class unenhanced, which loses writes.
   */
  private static byte[] refusal() {
    ClassWriter writer = new ClassWriter(0);
    writer.visit(
        V17,
        ACC_PUBLIC,
        "Holdfast cannot enhance it, see standard error",
        null,
        EnhancedNames.OBJECT,
        null);
    return writer.toByteArray();
  }
}
