import static org.openqa.selenium.support.locators.RelativeLocator.with;

import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.openqa.selenium.By;
import org.openqa.selenium.WebDriver;
import org.openqa.selenium.bidi.browsingcontext.BrowsingContext;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.remote.Augmenter;
import org.openqa.selenium.remote.LocalFileDetector;
import org.openqa.selenium.remote.RemoteWebDriver;
import org.openqa.selenium.support.ui.WebDriverWait;

public class Client {
  public static void main(String[] args) throws Exception {
    ChromeOptions options = new ChromeOptions();
    options.setEnableDownloads(true);
    options.setCapability("webSocketUrl", true);
    RemoteWebDriver driver = new RemoteWebDriver(new URL(args[0]), options);
    driver.setFileDetector(new LocalFileDetector());
    driver.get(args[1]);

    System.out.println("relative " + driver.findElement(with(By.tagName("p")).below(By.id("top"))).getText());

    driver.findElement(By.id("file")).sendKeys(args[2]);
    System.out.println("upload " + driver.executeScript("return file.files[0].text()"));

    driver.findElement(By.id("link")).click();
    new WebDriverWait(driver, Duration.ofSeconds(30)).until(unused -> !driver.getDownloadedFiles().isEmpty());
    String name = driver.getDownloadedFiles().get(0).getName();
    Path folder = Path.of(args[2]).getParent();
    driver.downloadFile(name, folder);
    System.out.println("download " + name + " " + Files.readString(folder.resolve(name)));

    WebDriver augmented = new Augmenter().augment(driver);
    String url = new BrowsingContext(augmented, driver.getWindowHandle()).getTree().get(0).getUrl();
    System.out.println("bidi " + url.equals(args[1]));
    augmented.quit();
  }
}
