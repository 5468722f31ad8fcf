import sys
import tempfile
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.relative_locator import locate_with
from selenium.webdriver.support.wait import WebDriverWait

grid, page, upload = sys.argv[1:]
options = webdriver.ChromeOptions()
options.enable_downloads = True
options.enable_bidi = True
driver = webdriver.Remote(grid, options=options)
driver.get(page)

top = driver.find_element(By.ID, "top")
print("relative", driver.find_element(locate_with(By.TAG_NAME, "p").below(top)).text)

driver.find_element(By.ID, "file").send_keys(upload)
print("upload", driver.execute_script("return file.files[0].text()"))

driver.find_element(By.ID, "link").click()
[name] = WebDriverWait(driver, 30).until(lambda _: driver.get_downloadable_files())
with tempfile.TemporaryDirectory() as folder:
    driver.download_file(name, folder)
    print("download", name, (Path(folder) / name).read_text())

print("bidi", "true" if page in repr(driver.browsing_context.get_tree()) else "false")
driver.quit()
