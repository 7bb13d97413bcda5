package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.logging.Level;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium, used as a person would: by the words on the page. Not thread-safe. */
final class Browser implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final ChromeDriver driver;

  /** Skips the tests loudly if there is no browser, and fails them under CI. */
  Browser() {
    Optional<File> chromium = onPath("chromium", "chromium-browser", "google-chrome");
    Optional<File> chromeDriver = onPath("chromedriver");
    if (chromium.isEmpty() || chromeDriver.isEmpty()) {
      String complaint = "THE BROWSER TESTS DID NOT RUN: put chromium and chromedriver on the PATH";
      assertThat(System.getenv("CI")).as(complaint).isNull();
      System.err.println(complaint);
      assumeTrue(false, complaint);
    }
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(chromium.get())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--no-first-run",
                "--disable-dev-shm-usage",
                "--window-size=1280,1400");
    if (System.getProperty("user.name").equals("root")) {
      // Chromium does not start as root otherwise.
      options.addArguments("--no-sandbox");
    }
    options.setCapability("goog:loggingPrefs", Map.of("browser", "ALL"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(chromeDriver.get()).build(),
            options);
  }

  ChromeDriver driver() {
    return driver;
  }

  /**
   * Clicks the link or button that has these words, or this label; in the dialog, if one is open.
   */
  void click(String words) {
    String control =
        "//*[self::a or self::button or @role='button'][normalize-space()='%s' or @aria-label='%s']"
            .formatted(words, words);
    await(
        "\"" + words + "\" to click",
        () -> {
          driver.findElement(By.xpath((count("dialog") > 0 ? "//dialog" : "") + control)).click();
          return true;
        });
  }

  void type(String selector, CharSequence text) {
    await(
        selector,
        () -> {
          find(selector).sendKeys(text);
          return true;
        });
  }

  void see(String words) {
    await("\"" + words + "\"", () -> find("body").getText().contains(words));
  }

  void seeIn(String selector, String text) {
    await("\"" + text + "\" in " + selector, () -> find(selector).getText().equals(text));
  }

  WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  int count(String selector) {
    return driver.findElements(By.cssSelector(selector)).size();
  }

  /** The warnings and errors in the browser's console since the last call. */
  List<String> complaints() {
    return driver.manage().logs().get("browser").getAll().stream()
        .filter(entry -> entry.getLevel().intValue() >= Level.WARNING.intValue())
        .map(LogEntry::getMessage)
        .toList();
  }

  void await(String what, BooleanSupplier condition) {
    Instant deadline = Instant.now().plus(PATIENCE);
    WebDriverException last = null;
    while (Instant.now().isBefore(deadline)) {
      try {
        if (condition.getAsBoolean()) {
          return;
        }
      } catch (WebDriverException notYet) {
        last = notYet;
      }
      LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
    }
    throw new AssertionError(
        "waited in vain for " + what + " on:\n" + find("body").getText() + "\n" + complaints(),
        last);
  }

  @Override
  public void close() {
    driver.quit();
  }

  private static Optional<File> onPath(String... names) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .flatMap(directory -> Stream.of(names).map(name -> new File(directory, name)))
        .filter(File::canExecute)
        .findFirst();
  }
}
